package io.heaptape.replay.measure;

import io.heaptape.internal.Sizes;
import java.util.Map;
import java.util.Objects;

/** The figures of a run. Every output is made from this list. */
public enum Metric {
    EVENTS("events", "events"),
    FRAMES("frames", "frames"),
    ALLOCATIONS("allocations", "allocations"),
    ALIASES("aliases", "aliases"),
    FAILED_ALLOCATIONS("failedAllocations", "failed allocations"),
    SKIPPED_EVENTS("skippedEvents", "events skipped"),
    FALLBACKS("fallbacks", "fallbacks to a worse type"),
    FLOOR_BYTES("floorBytes", "floor"),
    PEAK_LIVE_BYTES("peakLiveBytes", "peak live"),
    PEAK_RESERVED_BYTES("peakReservedBytes", "peak reserved"),
    LIVE_BYTES_AT_PEAK("liveBytesAtPeak", "  of it live"),
    PADDING_BYTES("paddingBytes", "  of it padding"),
    HOLE_BYTES("holeBytes", "  of it holes"),
    UNUSED_BYTES("unusedBytes", "  of it unused"),
    LAZY_BYTES("lazyBytes", "lazily allocated at the peak"),
    PEAK_COMMITTED_BYTES("peakCommittedBytes", "peak reserved, less lazy memory"),
    PEAK_BLOCKS("peakBlocks", "most blocks at once"),
    DEVICE_ALLOCATIONS("deviceAllocations", "device allocations"),
    REFUSED_DEVICE_ALLOCATIONS("refusedDeviceAllocations", "device allocations refused"),
    DEVICE_FREES("deviceFrees", "device frees"),
    DEVICE_MAPS("deviceMaps", "device maps"),
    DEVICE_FLUSHES("deviceFlushes", "device flushes and invalidates"),
    LIVE_AT_END("liveAtEnd", "allocations live at the end"),
    END_LIVE_BYTES("endLiveBytes", "live at the end"),
    END_RESERVED_BYTES("endReservedBytes", "reserved at the end");

    private final String key;
    private final String label;

    Metric(String key, String label) {
        this.key = key;
        this.label = label;
    }

    /** The name in JSON and golden files. */
    public String key() {
        return key;
    }

    /** The name in tables. */
    public String label() {
        return label;
    }

    /** Whether version 1 of the golden text has it. Its columns of CSV come first, too. */
    public boolean isOfVersion1() {
        return this != FLOOR_BYTES && !isOfLazyMemory();
    }

    public boolean isOfLazyMemory() {
        return this == LAZY_BYTES || this == PEAK_COMMITTED_BYTES;
    }

    /** Whether a table for people has a row for it, among some figures. Most runs have no lazy memory to show. */
    public boolean isShownAmong(Map<Metric, Long> figures) {
        return !isOfLazyMemory()
                || !Objects.equals(figures.get(PEAK_COMMITTED_BYTES), figures.get(PEAK_RESERVED_BYTES));
    }

    /** A value as people read it. */
    public String format(long value) {
        return key.contains("Bytes") ? Sizes.format(value) : Long.toString(value);
    }
}
