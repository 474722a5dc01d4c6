# shellcheck shell=bash
# Shared by the rig scripts. All that they build goes in a cache outside the checkout.

set -euo pipefail

PROJECT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${PIOCTL_RIG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pioctl-rigs}
JOBS=$(nproc)
export PROJECT CACHE JOBS
mkdir -p "$CACHE"

say() { printf 'rig: %s\n' "$*" >&2; }

# need_packages NAME...: installs the missing Debian packages, or prints the command that does.
need_packages() {
	local name missing=()
	for name in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] ||
			missing+=("$name")
	done
	((${#missing[@]})) || return 0
	if ((EUID != 0)); then
		say "some Debian packages are missing. Install them with:"
		echo "  sudo apt-get install --no-install-recommends ${missing[*]}" >&2
		exit 1
	fi
	say "installing ${missing[*]}"
	# Two rigs may be here at once.
	quietly flock "$CACHE/apt.lock" apt-get update
	DEBIAN_FRONTEND=noninteractive quietly flock "$CACHE/apt.lock" \
		apt-get install -y --no-install-recommends "${missing[@]}"
}

package_version() { dpkg-query -W -f '${Version} ' "$@"; }

# quietly COMMAND...: shows the command's output only when it fails.
quietly() {
	local log status=0
	log=$(mktemp)
	"$@" >"$log" 2>&1 || status=$?
	((status == 0)) || tail -n 60 "$log" >&2
	rm -f "$log"
	return "$status"
}

# cached NAME KEY COMMAND...: runs COMMAND in an empty folder, once per KEY, and prints the folder.
cached() {
	local name=$1 folder
	folder=$CACHE/$name-$(printf '%s' "$2" | sha256sum | cut -c1-12)
	shift 2
	(
		# Two rigs may want the same folder at once.
		flock 9
		[[ ! -e $folder/.complete ]] || exit 0
		say "building $name"
		rm -rf "$folder"
		mkdir -p "$folder"
		(cd "$folder" && "$@") >&2 9>&-
		touch "$folder/.complete"
	) 9>"$folder.lock"
	echo "$folder"
}

# A failure inside $(cached ...) must stop the build, not mark the folder complete.
shopt -s inherit_errexit

# private_apt ARCH [SUITE...]: sets APT to the options that keep apt's state in ./apt, so the host's
# own is untouched. The suites are those of the host's Debian mirror; the default is what it uses.
private_apt() {
	local arch=$1 mirror suite
	shift
	mkdir -p apt/lists/partial apt/cache/archives/partial root
	touch apt/status
	APT=(-o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o "Dir::State=$PWD/apt" -o "Dir::State::status=$PWD/apt/status"
		-o "Dir::Cache=$PWD/apt/cache" -o "APT::Sandbox::User=$(id -un)"
		-o Acquire::Languages=none)
	if (($#)); then
		# shellcheck disable=SC2016 # these are apt's variables
		mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' |
			awk '$2 == "bookworm" && !found++ { print $1 }')
		for suite in "$@"; do
			echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
		done >apt/sources.list
		APT+=(-o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o Dir::Etc::SourceParts=-)
	fi
	quietly apt-get "${APT[@]}" update
}

# dependency_of PACKAGE PATTERN: after private_apt, what its newest version needs by such a name.
dependency_of() {
	apt-cache "${APT[@]}" show "$1" | awk '/^Depends:/ && !found++' | grep -oE "$2[^ ,]*"
}

# unpack_packages PACKAGE...: after private_apt, unpacks those into ./root, with all that apt has
# downloaded, and ends its state.
unpack_packages() {
	local deb
	quietly apt-get "${APT[@]}" download "$@"
	while read -r deb; do dpkg -x "$deb" root; done < <(find . -name '*.deb')
	rm -rf apt ./*.deb
	# Debian keeps some of Node's own modules there.
	find root/usr/share -mindepth 1 -maxdepth 1 ! -name nodejs -exec rm -r {} +
}

# unpack_foreign ARCH PACKAGE...: unpacks another architecture's packages into ./root.
unpack_foreign() {
	private_apt "$1"
	unpack_packages "${@:2}"
}

# unpack_conda PLATFORM PACKAGE=VERSION: installs conda-forge's build, and what it needs, in ./root.
unpack_conda() {
	if ! command -v micromamba >/dev/null; then
		say "this rig takes $2 from conda-forge. Put micromamba on the PATH."
		exit 1
	fi
	quietly micromamba create --yes --root-prefix "$PWD/downloads" --prefix "$PWD/root" \
		--override-channels --channel conda-forge --platform "$1" "$2"
	rm -rf downloads
}

# install_package FOLDER: installs the packed project there, as a user without a compiler would.
install_package() {
	mkdir -p "$1"
	(
		cd "$1" || exit
		echo '{}' >package.json
		quietly npm pack --ignore-scripts "$PROJECT"
		quietly npm install --ignore-scripts --prefer-offline ./pioctl-*.tgz
		rm ./pioctl-*.tgz
	)
}

# build_modules FOLDER MAKE_ARGUMENT...: builds a copy of the driver there. A warning fails it.
build_modules() {
	local folder=$1
	shift
	cp -r "$PROJECT/kernel-module" "$folder"
	make -s -C "$folder" -j"$JOBS" W=1 KCFLAGS=-Werror "$@"
}

# pack_cpio FOLDER: prints an initramfs.
pack_cpio() { (cd "$1" && find . | cpio --quiet -o -H newc -R 0:0); }

# relocate_headers PACKAGE: lets Debian's kernel headers work from ./root. ./build is their KDIR.
relocate_headers() {
	sed -i "s|/usr/src/|$PWD/root/usr/src/|" "root/usr/src/$1/Makefile"
	ln -s "root/usr/src/$1" build
}
