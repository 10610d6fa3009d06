/** The private file of a bundle that holds `service.env`, in lines that both sh and systemd read. */
export function serviceEnvironmentFile(version: string): string {
  return `releases/${version}/service.env`;
}
