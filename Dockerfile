FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/spanwise
COPY requirements/base.txt /tmp/base.txt
RUN /opt/spanwise/bin/pip install --no-cache-dir -r /tmp/base.txt
COPY . /source
RUN /opt/spanwise/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim-bookworm
# A new volume takes its owner from the folder it is mounted on.
RUN useradd --uid 10001 --create-home spanwise && install -d -o spanwise -g spanwise -m 700 /data /backups
COPY --from=build /opt/spanwise /opt/spanwise
ENV PATH=/opt/spanwise/bin:$PATH PYTHONUNBUFFERED=1 SPANWISE_DATA=/data
USER spanwise
WORKDIR /home/spanwise
VOLUME /data
EXPOSE 8000
CMD ["spanwise", "serve", "--host", "0.0.0.0", "--port", "8000"]
