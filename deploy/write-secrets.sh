#!/bin/sh
# Writes the secrets that docker-compose.yml needs to the file named, unless it exists. Postgres and Grafana keep the
# password that they first start with, so a second set would lock Parboard out of its own record.
set -eu
file=${1:?Name the file to write, such as .env}

if [ -e "$file" ]; then
    echo "Keeping the secrets in $file."
    exit 0
fi

# mktemp makes a file that is its owner's alone, and a run that is cut short never takes the real name.
draft=$(mktemp "$file.XXXXXX")
trap 'rm -f "$draft"' EXIT

echo "# Secrets and settings for Docker Compose: see docs/operations.md. Keep a copy somewhere safe." >"$draft"
for name in ADMIN_TOKEN GRAFANA_PASSWORD GRAFANA_SECRET_KEY NATS_PASSWORD NATS_ROUTE_PASSWORD POSTGRES_PASSWORD; do
    random=$(od -An -v -N32 -tx1 /dev/urandom | tr -d ' \n')
    if [ ${#random} -ne 64 ]; then
        echo "Cannot read random bytes from /dev/urandom, so $file was not written." >&2
        exit 1
    fi
    # Without the prefix, NATS would read a password that starts with a digit as a number.
    echo "$name=pb_$random" >>"$draft"
done
ln "$draft" "$file"
echo "Wrote new secrets to $file."
