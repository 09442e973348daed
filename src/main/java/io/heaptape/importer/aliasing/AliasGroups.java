package io.heaptape.importer.aliasing;

import io.heaptape.allocator.Request;
import io.heaptape.internal.files.LongFile;
import io.heaptape.trace.tape.RequestFile;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds which raw binds share memory.
 *
 * <p>A group takes one range of its block, from its first bind to its last destroy. Two groups that would hold the same
 * byte at the same time become one, which can reach further in both space and time, and so meet others. Sweeps through
 * the trace, forwards and backwards in turn, join them until none meet. Only the groups that are live at one moment are
 * in memory: the rest is a union-find forest in temporary files.
 */
final class AliasGroups implements AutoCloseable {
    /**
     * Memory that several binds share.
     *
     * @param number that of the group's oldest bind
     * @param cover the number of a bind that takes the whole range, or -1
     */
    record Group(long number, long offset, Request request, long cover, long coverId) {}

    /**
     * The columns of each bind's row. All but {@code PARENT} describe the whole group, and are valid only in the row of
     * its oldest bind.
     */
    private enum Column {
        PARENT,
        JOINED,
        BLOCK,
        START,
        END,
        FIRST_STEP,
        LAST_STEP,
        REQUEST,
        COVER,
        COVER_ID
    }

    private static final int COLUMNS = Column.values().length;

    private final LongFile rows = new LongFile();
    /** The number of the bind that starts or ends, at each step. */
    private final LongFile steps = new LongFile();

    private final RequestFile requests = new RequestFile();
    private long stepCount;

    @SuppressWarnings("EnumOrdinal") // The file does not outlive the process.
    private static long cell(long row, Column column) {
        return row * COLUMNS + column.ordinal();
    }

    private long get(long row, Column column) {
        return rows.get(cell(row, column));
    }

    private void set(long row, Column column, long value) {
        rows.set(cell(row, column), value);
    }

    void started(RawBinds.Bind bind) {
        long row = bind.number;
        set(row, Column.PARENT, row);
        set(row, Column.BLOCK, bind.place.block());
        set(row, Column.START, bind.place.offset());
        set(row, Column.END, bind.end());
        set(row, Column.FIRST_STEP, stepCount);
        set(row, Column.REQUEST, requests.add(bind.event.request()));
        set(row, Column.COVER, row);
        set(row, Column.COVER_ID, bind.event.id());
        steps.set(stepCount++, row);
    }

    void ended(RawBinds.Bind bind) {
        set(bind.number, Column.LAST_STEP, stepCount);
        steps.set(stepCount++, bind.number);
    }

    /** Joins the groups that meet, once every bind has started and ended. */
    void join() {
        boolean forwards = true;
        while (sweep(forwards)) {
            forwards = !forwards;
        }
    }

    /** Says whether any were joined. */
    private boolean sweep(boolean forwards) {
        LiveRanges live = new LiveRanges();
        boolean joined = false;
        for (long i = 0; i < stepCount; i++) {
            long step = forwards ? i : stepCount - 1 - i;
            long group = groupOf(steps.get(step));
            if (step == get(group, forwards ? Column.FIRST_STEP : Column.LAST_STEP)) {
                for (LiveRanges.Range met = live.addOrTakeOverlapping(range(group));
                        met != null;
                        met = live.addOrTakeOverlapping(range(group))) {
                    group = union(Math.min(group, met.holder()), Math.max(group, met.holder()));
                    joined = true;
                }
            } else if (step == get(group, forwards ? Column.LAST_STEP : Column.FIRST_STEP)) {
                live.remove(range(group));
            }
        }
        return joined;
    }

    private LiveRanges.Range range(long group) {
        return new LiveRanges.Range(get(group, Column.BLOCK), get(group, Column.START), get(group, Column.END), group);
    }

    private long groupOf(long bind) {
        long row = bind;
        for (long parent = get(row, Column.PARENT); parent != row; parent = get(row, Column.PARENT)) {
            set(row, Column.PARENT, get(parent, Column.PARENT));
            row = parent;
        }
        return row;
    }

    private long length(long group) {
        return get(group, Column.END) - get(group, Column.START);
    }

    private long union(long older, long newer) {
        boolean newerLeads =
                length(newer) > length(older) || (length(newer) == length(older) && get(older, Column.COVER) < 0);
        long lead = newerLeads ? newer : older;
        long start = Math.min(get(older, Column.START), get(newer, Column.START));
        long end = Math.max(get(older, Column.END), get(newer, Column.END));
        Request both = forBoth(
                requests.get(get(lead, Column.REQUEST)), requests.get(get(newerLeads ? older : newer, Column.REQUEST)));
        set(older, Column.REQUEST, requests.add(both));
        set(older, Column.COVER, end - start == length(lead) ? get(lead, Column.COVER) : -1);
        set(older, Column.COVER_ID, get(lead, Column.COVER_ID));
        set(older, Column.START, start);
        set(older, Column.END, end);
        set(older, Column.LAST_STEP, Math.max(get(older, Column.LAST_STEP), get(newer, Column.LAST_STEP)));
        set(older, Column.JOINED, 1);
        set(newer, Column.PARENT, older);
        return older;
    }

    /** The {@code lead} request, tightened so that its memory also meets the needs of {@code other}. */
    private static Request forBoth(Request lead, Request other) {
        return lead.toBuilder()
                .alignment(Math.max(lead.alignment(), other.alignment()))
                .typeBits(lead.typeBits() & other.typeBits())
                .required(lead.required() | other.required())
                .preferred(lead.preferred() | other.preferred())
                .unwanted(lead.unwanted() & other.unwanted())
                .hostAccess(Collections.max(List.of(lead.hostAccess(), other.hostAccess())))
                .dedicated(other.dedicated() == Request.Dedicated.REQUIRED ? other.dedicated() : lead.dedicated())
                .build();
    }

    /** The group that a bind is in, or null if it shares its memory with no other. */
    @Nullable
    Group of(RawBinds.Bind bind) {
        long group = groupOf(bind.number);
        return get(group, Column.JOINED) == 0
                ? null
                : new Group(
                        group,
                        get(group, Column.START),
                        requests.get(get(group, Column.REQUEST)).withSize(length(group)),
                        get(group, Column.COVER),
                        get(group, Column.COVER_ID));
    }

    @Override
    public void close() {
        try (rows;
                steps) {
            requests.close();
        }
    }
}
