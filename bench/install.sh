#!/usr/bin/env bash
# Installs the committed code from its tarball and from a git URL, each into an empty folder, and runs
# the demo: as root, and as `nobody` with a home of its own. Needs root on Linux.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
chmod 755 "$folder"
git clone --quiet . "$folder/checkout"
(cd "$folder/checkout" && npm ci --silent && npm pack --silent --pack-destination "$folder")

for user in root nobody; do
  home=$folder/$user
  mkdir "$home"
  # Git reads only a repository that its user owns.
  git clone --quiet . "$home/checkout"
  chown -R "$user" "$home"
  for source in "$folder"/tenderflow-*.tgz "git+file://$home/checkout"; do
    echo "As $user, from $source"
    runuser -u "$user" -- env HOME="$home" bash -euo pipefail -c '
      cd "$(mktemp -d -p "$HOME")"
      npm install --silent "$0"
      npx tenderflow demo | tail -n 1' "$source"
  done
done
