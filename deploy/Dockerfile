# The HTTPS proxy, as a user without privileges.
FROM caddy:2-alpine
RUN adduser -D -u 10001 spanwise && chown -R spanwise /data /config
COPY Caddyfile /etc/caddy/Caddyfile
USER spanwise
