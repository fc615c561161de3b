#!/bin/sh
# Records each pass with an RTL-SDR, beside the Doppler file that gr-satellites needs to decode it.
# Put this file on your PATH, and in the config:
#
#   [hooks]
#   aos = "record-pass.sh"
#   los = "record-pass.sh"
#
# The receiver stays on the nominal downlink. A recording takes 30 MB a minute.
set -eu

folder="$HOME/recordings"
running="$folder/running.pid"
samples_per_second=250000

stop() {
    [ -f "$running" ] || return 0
    pid=$(cat "$running")
    rm "$running"
    # After a restart the number may belong to another program.
    if grep -qsF "$folder" "/proc/$pid/cmdline"; then
        kill "$pid"
    fi
}

start() {
    if [ -z "${SATCONSOLE_DOWNLINK_HZ:-}" ]; then
        echo "No downlink is known for $SATCONSOLE_SHORT_NAME, so it is not recorded."
        return 1
    fi
    if ! command -v rtl_sdr >/dev/null; then
        echo "rtl_sdr is not installed."
        return 1
    fi
    mkdir -p "$folder"
    name="$folder/$SATCONSOLE_NORAD-$(echo "$SATCONSOLE_TIME" | tr -d :)"

    # In the background, since a hook is ended after `timeout_s`.
    rtl_sdr -f "$SATCONSOLE_DOWNLINK_HZ" -s "$samples_per_second" "$name.cu8" &
    echo $! >"$running"

    # Add --profile if you use one, and more hours for a high orbit.
    satconsole ephemeris "$SATCONSOLE_NORAD" --time "$SATCONSOLE_TIME" --hours 0.5 \
        --frequency "${SATCONSOLE_DOWNLINK_HZ}Hz" --doppler-file "$name.doppler.txt"
}

stop
if [ "$SATCONSOLE_EVENT" = aos ]; then
    start
fi
