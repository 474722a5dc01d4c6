# shellcheck shell=bash
# The slow, cached half of the Nios II rig: a toolchain and a kernel, from Debian's sources.
# Sets TOOLCHAIN and KERNEL to their folders, and puts the toolchain on PATH.

RIG=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=test/rigs/common.sh
source "$RIG/../../rigs/common.sh"

# Linux 6.12 panics on loading any module on this CPU, so the rig uses 6.1.
sources=(binutils-source gcc-12-source glibc-source linux-source-6.1)
need_packages "${sources[@]}" qemu-system-misc libgmp-dev libmpfr-dev libmpc-dev gawk rsync \
	texinfo build-essential flex bison bc libssl-dev cpio xz-utils python3 device-tree-compiler

TRIPLE=nios2-linux-gnu

unpack() {
	mkdir -p "$1"
	tar -xf "$2" -C "$1" --strip-components=1
}

# configure_in FOLDER SOURCE OPTION...
configure_in() {
	mkdir -p "$1"
	(cd "$1" && quietly "../$2/configure" MAKEINFO=true "${@:3}")
}

make_in() { quietly make -C "$1" -j"$JOBS" MAKEINFO=true "${@:2}"; }

kernel_make() { make_in "$1" ARCH=nios2 CROSS_COMPILE=$TRIPLE- "${@:2}"; }

build_toolchain() {
	local prefix=$PWD sysroot=$PWD/sysroot
	# The tools are used for minutes, so a quick build matters more than a quick compiler.
	local cross=(--target="$TRIPLE" --prefix="$prefix" --with-sysroot="$sysroot" --disable-nls
		--disable-multilib --disable-werror CFLAGS=-O1 CXXFLAGS=-O1)
	PATH=$prefix/bin:$PATH
	mkdir work
	cd work || exit

	unpack binutils /usr/src/binutils/binutils-*.tar.xz
	configure_in binutils-build binutils "${cross[@]}" --disable-gdb --disable-gprofng --disable-sim
	make_in binutils-build
	make_in binutils-build install

	unpack gcc /usr/src/gcc-12/gcc-12*.tar.xz
	configure_in gcc-build gcc "${cross[@]}" --enable-languages=c --with-glibc-version=2.36 \
		--with-newlib --without-headers --disable-shared --disable-threads --disable-lto \
		--disable-analyzer --disable-plugin --disable-checking
	make_in gcc-build all-gcc all-target-libgcc
	# Debian's tarball has no manuals, and installing would try to rebuild one.
	touch gcc-build/gcc/s-tm-texi
	make_in gcc-build install-gcc install-target-libgcc

	unpack linux /usr/src/linux-source-6.1.tar.xz
	kernel_make linux headers_install INSTALL_HDR_PATH="$sysroot/usr"

	unpack glibc /usr/src/glibc/glibc-*.tar.xz
	# The guest converts no character sets and has no locales.
	sed -i '/^all-subdirs =/,/^$/s/\b\(iconvdata\|localedata\)\b//' glibc/Makeconfig
	configure_in glibc-build glibc --host="$TRIPLE" --prefix=/usr --disable-werror \
		--with-headers="$sysroot/usr/include" CXX=false
	make_in glibc-build CXX= MAKEINFO=:
	make_in glibc-build CXX= MAKEINFO=: install DESTDIR="$sysroot"

	cd .. && rm -rf work
}

build_kernel() {
	unpack . /usr/src/linux-source-6.1.tar.xz
	cat arch/nios2/configs/10m50_defconfig "$RIG/kernel.config" >.config
	kernel_make . olddefconfig
	kernel_make . vmlinux modules
}

TOOLCHAIN=$(cached nios-toolchain "$(package_version "${sources[@]:0:3}")" build_toolchain)
PATH=$TOOLCHAIN/bin:$PATH
KERNEL=$(cached nios-kernel \
	"$TOOLCHAIN $(package_version linux-source-6.1; grep CONFIG_ "$RIG/kernel.config")" build_kernel)
export TOOLCHAIN KERNEL PATH
