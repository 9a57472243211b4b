# The stock worker image. Its first two stages are the same as in Dockerfile, so the two builds share a cache.
ARG BASE_IMAGE=node:24-bookworm-slim

# Only the package manifests, so that a change to the source does not repeat `npm ci`.
FROM ${BASE_IMAGE} AS manifests
COPY . /source
RUN mkdir /manifests && cd /source \
  && cp --parents .npmrc package.json package-lock.json cli/package.json libs/*/package.json services/*/package.json /manifests

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY --from=manifests /manifests .
RUN npm ci --ignore-scripts --no-audit --no-fund && rm -rf /root/.npm
COPY . .
RUN npm run build

FROM build AS agent-list
# "all", or names separated by spaces. Empty installs none.
ARG AGENTS=all
# If set, these replace the versions in libs/core/src/agent-clis.ts.
ARG CLAUDE_VERSION=""
ARG CODEX_VERSION=""
ARG GEMINI_VERSION=""
RUN node scripts/list-agent-clis.mjs ${AGENTS} >/agent-clis.txt

FROM ${BASE_IMAGE}
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git \
  && rm -rf /var/lib/apt/lists/*

# Only a change to this list installs the CLIs again; a change to the source does not.
COPY --from=agent-list /agent-clis.txt /opt/rouse/
RUN set -e; while read -r package script; do \
    npm install --global --ignore-scripts --no-audit --no-fund "$package"; \
    if [ -n "$script" ]; then node "$(npm root --global)/$script"; fi; \
  done </opt/rouse/agent-clis.txt; \
  ln -s /opt/rouse/rouse-agent.mjs /usr/local/bin/rouse-agent; \
  rm -rf /root/.npm

COPY docker/rouse-entrypoint /usr/local/bin/
COPY --from=build /source/dist/bin/rouse-agent.mjs /source/dist/bin/rouse-checkout.mjs /opt/rouse/
RUN ln -s /opt/rouse/rouse-checkout.mjs /usr/local/bin/rouse-checkout
USER 1000:1000
WORKDIR /tmp
# An image built on this one sets CMD and leaves ENTRYPOINT as it is.
ENTRYPOINT ["rouse-entrypoint"]
CMD ["rouse-agent", "claude"]
