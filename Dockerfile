ARG BASE=python:3.11-slim-bookworm

# hadolint ignore=DL3006
FROM ${BASE} AS build
ENV PATH=/opt/venv/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY docker/requirements.txt ./
# The libraries' tests, source maps and wheels for Pyodide are never used.
RUN python3 -m venv /opt/venv \
    && pip install --only-binary :all: --no-deps --requirement requirements.txt \
    && find /opt/venv \( -name tests -o -name "*.js.map" -o -path "*/panel/dist/wheels" \) \
        -prune -exec rm -r {} +
COPY pyproject.toml README.md LICENSE ./
COPY tasep_core tasep_core
COPY app app
COPY docker/entrypoint /opt/venv/bin/entrypoint
RUN pip install --no-deps . && pip check && pip uninstall --yes pip setuptools && entrypoint --compile

# hadolint ignore=DL3006
FROM ${BASE}
COPY --from=build /opt /opt
RUN useradd --uid 10001 --no-create-home lab && install -d -o lab /results
ENV PATH=/opt/venv/bin:$PATH PYTHONUNBUFFERED=1 TASEP_LAB_ADDRESS=0.0.0.0 TASEP_LAB_PORT=5006
USER 10001
WORKDIR /results
EXPOSE 5006
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:%s/healthz' % os.environ['TASEP_LAB_PORT'])"]
ENTRYPOINT ["entrypoint"]
CMD ["tasep-lab", "serve", "--no-browser"]
