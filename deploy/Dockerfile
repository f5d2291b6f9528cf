# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-bookworm

# The osmium wheel needs this library.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src/
RUN pip install --no-cache-dir --no-deps /src && useradd --create-home fps && install -d -o fps /data

USER fps
WORKDIR /data
ENV FPS_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled OPENBLAS_NUM_THREADS=1 GUNICORN_CMD_ARGS=--bind=0.0.0.0:8000
EXPOSE 8000
CMD ["gunicorn", "-c", "python:fps_site.gunicorn"]
