// off_t and time_t are not among these, since configure adds flags that widen them.
const macros: Record<string, string> = {
  short: 'SHORT',
  int: 'INT',
  long: 'LONG',
  long_long: 'LONG_LONG',
  void_p: 'POINTER',
  size_t: 'SIZE_T',
};

/**
 * Autoconf's cache variables for the sizes of C's basic types, from what a compiler prints for `-dM -E`. In a cross build
 * each of OTP's configure scripts would bisect them, with some seven compiles a type.
 */
export function sizesIn(defines: string): Record<string, string> {
  return Object.fromEntries(
    Object.entries(macros).flatMap(([type, macro]) => {
      const size = new RegExp(`^#define __SIZEOF_${macro}__ (\\d+)$`, 'm').exec(defines)?.[1];
      return size ? [[`ac_cv_sizeof_${type}`, size]] : [];
    }),
  );
}
