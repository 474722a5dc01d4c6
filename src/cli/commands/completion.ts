import { badInput } from '../../errors.js';
import type { Prepare } from '../command.js';
import { complete } from '../complete.js';

/** Each hands the line so far back to `pioctl completion words`. */
const SCRIPTS = new Map([
  [
    'bash',
    `_pioctl() {
	local line=\${COMP_LINE:0:COMP_POINT} word
	# bash also cuts words at = and :, and replaces only the last piece.
	local whole=\${line##* }
	local kept=\${whole%"\${whole##*[=:]}"}
	COMPREPLY=()
	while IFS= read -r word; do
		COMPREPLY+=("$(printf %q "\${word:\${#kept}}")")
		[[ $word == *[./:=] ]] && compopt -o nospace 2>/dev/null
	done < <(pioctl completion words -- "\${line#* }" 2>/dev/null)
	return 0
}
complete -F _pioctl pioctl`,
  ],
  [
    'zsh',
    `#compdef pioctl
_pioctl() {
	local -a found=(\${(f)"$(pioctl completion words -- "\${(j: :)words[2,CURRENT]}" 2>/dev/null)"})
	compadd -U -S '' -- \${(M)found:#*[./:=]}
	compadd -U -- \${found:#*[./:=]}
}
if [[ $funcstack[1] == _pioctl ]]; then _pioctl; else compdef _pioctl pioctl; fi`,
  ],
]);

export const completion: Prepare = (call, session) => {
  const [shell = '', line = ''] = call.args;
  const lines = shell === 'words' ? complete(line, session)[0] : SCRIPTS.get(shell);
  if (lines === undefined)
    throw badInput(`there is completion for bash and zsh, not for "${shell}"`);
  return { run: () => session.print(lines) };
};
