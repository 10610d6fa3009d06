# A builder with otp-cross and its tools, for machines that are not Debian or Ubuntu. docs/porting.md says how to run it.
ARG BASE=docker.io/library/debian:13-slim

FROM $BASE AS node
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates nodejs

FROM node AS package
RUN apt-get install -y --no-install-recommends npm
COPY . /source
WORKDIR /source
RUN npm ci --no-audit --no-fund && npm install --global --prefix /opt/otp-cross --no-audit --no-fund "./$(npm pack --silent)"

FROM node
COPY --from=package /opt/otp-cross /usr/local
# The user that runs the builder cannot install anything. The tools for one musl target serve all of them.
ARG TARGETS="x86_64 aarch64 armhf x86_64-musl"
RUN for target in $TARGETS; do otp-cross doctor --target "$target" --install-tools --all || exit; done && \
  apt-get clean && rm -rf /var/lib/apt/lists/* /root/.cache && install -d -m 1777 /cache
ENV OTP_CROSS_CACHE=/cache/otp-cross HOME=/cache LANG=C.UTF-8
WORKDIR /project
ENTRYPOINT ["otp-cross"]
