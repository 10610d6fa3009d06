let holders = 0;
let usersMask = 0;

/** Runs `work`, and the programs that it starts, with the umask 022. Calls may overlap. */
export async function withPlainUmask<T>(work: () => Promise<T>): Promise<T> {
  if (holders++ === 0) usersMask = process.umask(0o022);
  try {
    return await work();
  } finally {
    if (--holders === 0) process.umask(usersMask);
  }
}
