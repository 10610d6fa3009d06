export type LimitName = 'nofile' | 'nproc' | 'rtprio' | 'core' | 'memlock' | 'stack' | 'as';

declare module './settings.js' {
  interface ServiceSettings {
    /** A shell command that runs before each start. */
    preStart?: string;
    groups?: string[];
    capabilities?: string[];
    /** Folders besides `dataDir`. */
    writablePaths?: string[];
    limits?: Partial<Record<LimitName, number | 'unlimited'>>;
    crashDumpBytes?: number;
  }
}

export const defaultCrashDumpBytes: number = 100_000_000;
