# The image of rayjob.yaml. In the checkout:
#
#     docker build --file examples/clusters/Dockerfile --tag YOUR-REGISTRY/hybridray .
FROM python:3.12-slim

# KubeRay's probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -r /var/lib/apt/lists

COPY pyproject.toml README.md /source/
COPY hybridray /source/hybridray
COPY actors /source/actors
COPY problems /source/problems
# The same as rayVersion in rayjob.yaml.
RUN pip install --no-cache-dir /source "ray[default]==2.61.0" && rm -r /source

RUN useradd --create-home --uid 1000 ray
USER 1000
WORKDIR /home/ray
# For this machine's CPU. A node with another compiles what it needs, in a few seconds.
RUN hybridray warm
