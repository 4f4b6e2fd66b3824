# From the repository's root: docker build -f deploy/Dockerfile -t grantgraph .
FROM node:22-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . ./
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
WORKDIR /app
# Root owns these, and the server writes nothing, so the file system can be read-only.
COPY --from=build /build/package.json /build/LICENSE ./
COPY --from=build /build/node_modules ./node_modules
COPY --from=build /build/dist ./dist
COPY --from=build /build/cypher ./cypher
COPY --from=build /build/examples ./examples
ENV NODE_ENV=production GRANTGRAPH_HOST=0.0.0.0 GRANTGRAPH_OPS_HOST=0.0.0.0
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 7400 7401
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve"]
