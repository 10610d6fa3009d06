/** Each holds all that those before it do. */
export const goals = ['emulator', 'tiny', 'small', 'all'] as const;

export type Goal = (typeof goals)[number];
