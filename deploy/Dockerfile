# One image for all seven services. Build it from the repository's root.
FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
WORKDIR /source
COPY . .
# As a variable, the constraints also reach the tools that bundle the web pages.
RUN python -m venv /opt/parboard \
    && PIP_CONSTRAINT=/source/constraints.txt /opt/parboard/bin/pip install --no-cache-dir .

FROM base
# A new volume takes its owner from the folder that it is mounted on.
RUN groupadd --gid 10001 parboard \
    && useradd --uid 10001 --gid 10001 --no-log-init --no-create-home --shell /usr/sbin/nologin parboard \
    && install --directory --owner 10001 --group 10001 --mode 0700 /backups
COPY --from=build /opt/parboard /opt/parboard
ENV PATH="/opt/parboard/bin:$PATH" PYTHONUNBUFFERED=1
USER 10001:10001
CMD ["parboard", "--help"]
