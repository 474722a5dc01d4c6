#!/usr/bin/env bash
# Installs the project outside the checkout in each way that users do, and uses it there.
cd "$(dirname "$0")/../.." || exit
source test/rigs/common.sh
need_packages git build-essential python3

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
npm_config_nodedir=$(dirname "$(realpath "$(command -v node)")")/..
export npm_config_nodedir

bash scripts/prebuild.sh
install_package "$work/tarball"

# The files as they are now, whether or not they are committed.
mkdir "$work/repository" "$work/git"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$work/repository"
(
	cd "$work/repository" || exit
	git init -q && git add -A
	git -c user.name=test -c user.email=test@example.invalid commit -q -m test
	cd ../git && echo '{}' >package.json
	quietly npm install --prefer-offline --omit=optional "git+file://$work/repository"
)

# With no prebuilt addon, and a compiler that fails.
mkdir "$work/bare"
(
	cd "$work/bare" || exit
	quietly npm pack --ignore-scripts "$PROJECT"
	tar -xf pioctl-*.tgz --exclude=package/prebuilds && tar -czf bare.tgz package
	echo '{}' >package.json
	CC=false CXX=false quietly npm install --prefer-offline ./bare.tgz
)

for version in 20.9.0 22.12.0 24.3.0; do
	folder=$(cached host-node "nodejs=$version" unpack_conda linux-64 "nodejs=$version")
	ln -s "$folder/root/bin/node" "$work/node${version%%.*}"
done

PIOCTL_INSTALLS=$work node_modules/.bin/jest --selectProjects package "$@"
