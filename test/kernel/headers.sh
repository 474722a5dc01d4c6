# shellcheck shell=bash
# Kernel headers from Debian's other suites, each with the compiler that built that kernel.

# run_with_own_libraries FOLDER...: makes the programs there use the C library in ./root.
run_with_own_libraries() {
	local libraries=$PWD/root/usr/lib/x86_64-linux-gnu:$PWD/root/lib/x86_64-linux-gnu loader file
	loader=$(find "$PWD/root" -path '*/x86_64-linux-gnu/ld-linux-x86-64.so.2')
	find "$@" -type f -perm -u+x ! -name '*.so*' >programs
	while read -r file; do
		readelf -l "$file" 2>/dev/null | grep INTERP >/dev/null || continue
		mv "$file" "$file.real"
		printf '#!/bin/sh\nexec %q --library-path %q %q "$@"\n' \
			"$loader" "$libraries" "$PWD/$file.real" >"$file"
		chmod +x "$file"
	done <programs
}

# unpack_headers SUITE...: the newest headers of those suites. ./build is their KDIR, and ./gcc their CC.
unpack_headers() {
	local headers kbuild gcc
	private_apt amd64 "$@"
	headers=$(dependency_of linux-headers-amd64 linux-headers-)
	kbuild=$(dependency_of "$headers" linux-kbuild-)
	gcc=$(dependency_of "$headers" gcc- | cut -d- -f1,2)
	quietly apt-get "${APT[@]}" install -y --download-only --no-install-recommends "$kbuild" "$gcc"
	unpack_packages "$headers" "$(dependency_of "$headers" linux-headers-)"
	# Debian's modpost and objtool only pick one of these by their own names, which are about to change.
	find root -name objtool.real-x86 -execdir mv {} objtool ';'
	find root -name modpost.real-lsb-64 -execdir mv {} modpost ';'
	run_with_own_libraries root/usr/{bin,lib*/gcc,lib/linux-kbuild-*}
	relocate_headers "$headers"
	ln -s "root/usr/bin/$gcc" gcc
}
