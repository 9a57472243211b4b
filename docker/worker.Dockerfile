# The stock worker image. Its first two stages are those of Dockerfile, so the two share a cache.
ARG BASE_IMAGE=node:24-bookworm-slim

# The manifests alone, so that a change to the source installs nothing again.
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

FROM ${BASE_IMAGE}
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git \
  && rm -rf /var/lib/apt/lists/*

# Any of claude, codex and gemini, or none.
ARG AGENTS="claude codex gemini"
ARG CLAUDE_VERSION=2.1.351
ARG CODEX_VERSION=0.177.3
ARG GEMINI_VERSION=0.72.0
RUN set -e; for agent in ${AGENTS}; do \
    case "$agent" in \
      claude) package="@anthropic-ai/claude-code@${CLAUDE_VERSION}" ;; \
      codex) package="@openai/codex@${CODEX_VERSION}" ;; \
      gemini) package="@google/gemini-cli@${GEMINI_VERSION}" ;; \
      *) echo "AGENTS names \"$agent\"; it takes claude, codex and gemini" >&2; exit 1 ;; \
    esac; \
    npm install --global --ignore-scripts --no-audit --no-fund "$package"; \
    if [ "$agent" = claude ]; then node "$(npm root --global)/@anthropic-ai/claude-code/install.cjs"; fi; \
  done; \
  ln -s /opt/rouse/rouse-agent.mjs /usr/local/bin/rouse-agent; \
  rm -rf /root/.npm

COPY docker/rouse-entrypoint /usr/local/bin/
COPY --from=build /source/dist/bin/rouse-agent.mjs /opt/rouse/
USER 1000:1000
WORKDIR /tmp
# An image built on this one sets CMD and leaves ENTRYPOINT as it is.
ENTRYPOINT ["rouse-entrypoint"]
CMD ["rouse-agent", "claude"]
