package io.heaptape.trace.jsonl;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Words;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.Map;

/** Writes a trace as JSON Lines, leaving out every value that is the default. */
public final class JsonLinesWriter implements TraceWriter {
    private final String name;
    private final Writer out;

    /** Writes the header line at once, unless there is nothing to say in it. The name is for errors. */
    public JsonLinesWriter(String name, Writer out, Header header) {
        this.name = name;
        this.out = out;
        if (!header.equals(Header.EMPTY)) {
            put(values(header));
        }
    }

    /** The keys of a header's line. */
    public static Map<String, Object> values(Header header) {
        JsonLine line = new JsonLine()
                .put("op", "header")
                .put("source", header.source(), "")
                .put("program", header.program(), "")
                .put("allocator", header.allocator(), "")
                .put("allocatorVersion", header.allocatorVersion(), "")
                .put("synthetic", header.synthetic(), false);
        return (header.device() == null ? line : line.put("device", DeviceJson.write(header.device()))).values();
    }

    @Override
    public void write(Event event, long thread, long micros) {
        put(values(event, thread, micros));
    }

    /** The keys of an event's line. */
    public static Map<String, Object> values(Event event, long thread, long micros) {
        JsonLine line = new JsonLine().put("op", Words.of(event.op()));
        describe(event, line);
        return line.put("thread", thread, 0L).put("micros", micros, 0L).values();
    }

    private static void describe(Event event, JsonLine line) {
        if (event instanceof Event.Allocate allocate) {
            RequestJson.write(allocate.request(), line.put("id", allocate.id()));
            if (allocate.outcome() instanceof Outcome.Placed placed) {
                line.put("block", placed.block())
                        .put("offset", placed.offset())
                        .put("type", placed.type())
                        .put("granted", placed.size(), allocate.request().size());
            } else if (allocate.outcome() instanceof Outcome.Failed failed) {
                line.put("failed", failed.cause());
            }
        } else if (event instanceof Event.Drop drop) {
            line.put("id", drop.id());
        } else if (event instanceof Event.Access access) {
            line.put("id", access.id())
                    .put("offset", access.offset(), 0L)
                    .put("size", access.size(), Event.TO_END)
                    .put("failed", access.failed(), false);
        } else if (event instanceof Event.Select select) {
            RequestJson.write(select.request(), line);
            line.put("type", select.type(), -1);
        } else if (event instanceof Event.Alias alias) {
            RequestJson.write(
                    alias.request(),
                    line.put("id", alias.id()).put("of", alias.of()).put("offset", alias.offset(), 0L));
        } else if (event instanceof Event.Release release) {
            line.put("route", release.route(), "").put("ids", release.ids(), List.of());
        } else if (event instanceof Event.Note note) {
            line.put(note.op() == Op.MARK ? "name" : "what", note.text());
        } else if (event instanceof Event.Name named) {
            line.put("id", named.id()).put("name", named.name());
        } else if (event instanceof Event.BlockAllocate allocate) {
            line.put("block", allocate.block())
                    .put("type", allocate.type())
                    .put("size", allocate.size())
                    .put("result", allocate.result(), 0);
        } else if (event instanceof Event.BlockCall call) {
            line.put("block", call.block()).put("result", call.result(), 0);
        } else if (event instanceof Event.BlockSync sync) {
            line.put("block", sync.block()).put("offset", sync.offset()).put("size", sync.size());
        } else if (event instanceof Event.PoolCreate create) {
            CustomPools.Pool pool = create.pool();
            line.put("pool", pool.id())
                    .put("type", pool.type(), -1)
                    .put("flags", Integer.toUnsignedLong(pool.flags()), 0L)
                    .put("blockSize", pool.blockSize(), 0L)
                    .put("minBlocks", pool.minBlocks(), 0L)
                    .put("maxBlocks", pool.maxBlocks(), 0L);
        } else if (event instanceof Event.PoolDestroy destroy) {
            line.put("pool", destroy.pool());
        } else if (event instanceof Event.Misbind misbind) {
            line.put("id", misbind.id());
        }
    }

    private void put(Map<String, Object> line) {
        try {
            out.write(Json.line(line) + "\n");
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + name, e);
        }
    }

    @Override
    public void finish(Ending ending) {
        if (!ending.equals(Ending.PLAIN)) {
            put(EndingJson.write(ending));
        }
        try {
            out.flush();
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + name, e);
        }
    }
}
