/** An Erlang term. Strings, numbers and lists are JavaScript's own, so an integer is exact only up to 2^53. */
export type Term =
  | string
  | number
  | Term[]
  | { atom: string }
  | { tuple: Term[] }
  | { binary: string }
  | { map: [Term, Term][] }
  | { fun: string }
  | { improper: Term[] };
