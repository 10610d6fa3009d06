import { shellQuote } from '../../system/exec/command.js';

/** A script that runs its arguments, a compiler's command, through `program` and with `flags` at the end. */
export function launcherScript(program: string | undefined, flags: string[]): string {
  return `#!/bin/sh\nexec ${program ?? ''} "$@" ${flags.map(shellQuote).join(' ')}\n`;
}

/**
 * The same for ccache in its depend mode, where it takes a file's headers from `-MD` and so does not preprocess the file
 * first. They are listed in a file whose name starts with `prefix`. A command that asks for its own list is left out of
 * that mode, since the list may lack the system's headers.
 *
 * Only that mode may cache a precompiled header. Any other knows it by its preprocessed code, which has no macros.
 * `-pipe` lets the assembler start beside the compiler, and leaves the object as it is.
 */
export function ccacheScript(flags: string[], prefix: string): string {
  const command = ['ccache "$@"', ...flags.map(shellQuote)].join(' ');
  return `#!/bin/sh
object= source=
for arg do
  case $arg in
    -M* | -Wp,* | @*) object=; break ;;
    -c) object=yes ;;
    *.c | *.cpp | *.gch) source=yes ;;
  esac
done
[ "$object$source" = yesyes ] || exec ${command}
headers=${shellQuote(prefix)}$$.d
export CCACHE_DEPEND=true CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_IGNOREOPTIONS=-pipe
${command} -pipe -MD -MF "$headers"
status=$?
rm -f "$headers"
exit $status
`;
}
