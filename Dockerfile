FROM python:3.12-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --system --no-create-home cadangan \
    && install --directory --owner cadangan --mode 700 /data

USER cadangan
ENV CADANGAN_HOME=/data CADANGAN_HOST=0.0.0.0 CADANGAN_PORT=8000 NUMBA_CACHE_DIR=/data/cache
EXPOSE 8000
CMD ["cadangan", "serve"]
