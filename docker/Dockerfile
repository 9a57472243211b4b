# The image for every service, and for the rouse command.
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

# The optional packages are the embedded Postgres, which a container does not use.
FROM ${BASE_IMAGE} AS dependencies
WORKDIR /app
COPY --from=manifests /manifests .
RUN npm ci --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund \
  && rm -rf /root/.npm node_modules/@rouse node_modules/@types \
  && find node_modules -type f \( -name '*.map' -o -name '*.d.ts' -o -name '*.d.[cm]ts' \) -delete

FROM ${BASE_IMAGE}
# The responder pushes changes with git.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app
RUN ln -s /app/dist/lib/rouse.js /usr/local/bin/rouse
COPY --from=dependencies /app/node_modules node_modules
COPY package.json LICENSE ./
COPY examples/starter examples/starter
COPY --from=build /source/dist dist
ENV NODE_ENV=production ROUSE_ADDR=0.0.0.0:21212
USER 1000:1000
EXPOSE 21212
ENTRYPOINT ["rouse"]
CMD ["serve"]
