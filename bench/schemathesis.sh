#!/usr/bin/env bash
# Sends requests made from our OpenAPI file to a dev stack, and fails on a 5xx or a hang.
# Needs root on Linux, `schemathesis` on PATH, and Temporal's executable in the cache.
set -euo pipefail
cd "$(dirname "$0")/.."

# The requests hold made-up addresses, which the product would call. In here there is only loopback.
[ "${1:-}" = --inside ] || exec unshare --net "$0" --inside "$@"
shift
ip link set lo up

folder=$(mktemp -d)
PORT=3000 TENDERFLOW_DATA_DIR=$folder TENDERFLOW_RATE_LIMIT=0 TENDERFLOW_WAIT_MS=200 \
  node --import tsx cli/main.ts dev >"$folder/output" 2>&1 &
dev=$!
trap 'kill $dev; wait $dev; rm -rf "$folder"' EXIT
until [ -f "$folder/dev.json" ]; do kill -0 $dev; sleep 1; done
cd "$folder"

api=http://127.0.0.1:3000
token() {
  node -e "
    const { username, password } = require('./dev.json').users.find(({ role }) => role === '$2');
    const body = new URLSearchParams({ grant_type: 'password', username, password });
    fetch('$api/cc$1/v1/login', { method: 'POST', body })
      .then((reply) => reply.json())
      .then((reply) => console.log(reply.access_token))"
}

status=0
run() {
  # Logging out, or changing a key or a user, would turn the rest of the run into 401s.
  schemathesis run $api/openapi.json --url $api --header "Authorization: Bearer $2" \
    --include-path-regex "$1" --exclude-operation-id-regex 'Logout|Refresh|(revoke|rotate)Key|(Update|Delete)User' \
    --checks not_a_server_error --request-timeout 10 --phases fuzzing --suppress-health-check all \
    --seed "${SEED:-1}" --max-examples "${EXAMPLES:-20}" || status=1
}
run '^/(?!ccagent|ccadmin)' "$(node -p "require('./dev.json').apiKey")"
run '^/ccagent' "$(token agent supervisor)"
run '^/ccadmin' "$(token admin admin)"
exit $status
