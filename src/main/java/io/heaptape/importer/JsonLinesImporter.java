package io.heaptape.importer;

import com.carrotsearch.hppc.LongHashSet;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import io.heaptape.trace.jsonl.EndingJson;
import io.heaptape.trace.jsonl.JsonLinesParser;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Reads Heaptape's own JSON Lines. */
final class JsonLinesImporter implements Importer {
    @Override
    public String format() {
        return "Heaptape JSON Lines";
    }

    @Override
    public boolean recognises(String start) {
        return start.lines()
                .map(String::strip)
                .filter(line -> !line.startsWith("#") && !line.startsWith("//"))
                .collect(Collectors.joining())
                .replaceFirst("^(/\\*.*?\\*/)?\\s*+\\[?\\s*+", "")
                .startsWith("{");
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        Header header = Header.EMPTY;
        LiveIds live = new LiveIds();
        boolean first = true;
        Ending ending = null;
        JsonObjects objects = new JsonObjects(input, null);
        for (String text = objects.next(start -> false); text != null; text = objects.next(start -> false)) {
            Fields line = Json.parse(text, input.name(), objects.line());
            if (ending != null) {
                throw line.error("nothing can follow the line of \"end\"");
            } else if (JsonLinesParser.isEnding(line)) {
                ending = EndingJson.read(line);
            } else if (!JsonLinesParser.isHeader(line)) {
                Event event = JsonLinesParser.event(line, live.blockTypes::get);
                live.follow(event, line);
                events.write(event, line.number("thread", 0), line.number("micros", 0));
            } else if (first) {
                header = JsonLinesParser.header(line);
            } else {
                throw line.error("a header can only be the first line");
            }
            first = false;
        }
        return new Summary(header, Objects.requireNonNullElse(ending, Ending.PLAIN));
    }

    /** Refuses an id that is used for two things at once, while the line is still known. */
    private static final class LiveIds {
        final Map<Long, Integer> blockTypes = new HashMap<>();
        private final LongHashSet allocations = new LongHashSet();

        void follow(Event event, Fields line) {
            if (event instanceof Event.Allocate allocate && !(allocate.outcome() instanceof Outcome.Failed)) {
                add(allocate.id(), line);
            } else if (event instanceof Event.Alias alias) {
                add(alias.id(), line);
            } else if (event instanceof Event.Drop drop && drop.op() == Op.DESTROY) {
                allocations.remove(drop.id());
            } else if (event instanceof Event.Release release) {
                // Which ids a route holds, unless they are listed, only a replay can tell.
                if (release.ids().isEmpty()) {
                    allocations.release();
                }
                release.ids().forEach(allocations::remove);
            } else if (event instanceof Event.BlockAllocate allocate && allocate.result() == 0) {
                if (blockTypes.put(allocate.block(), allocate.type()) != null) {
                    throw line.error("block " + allocate.block() + " is allocated again while it is live");
                }
            } else if (event instanceof Event.BlockCall call && call.op() == Op.BLOCK_FREE) {
                blockTypes.remove(call.block());
            }
        }

        private void add(long id, Fields line) {
            if (!allocations.add(id)) {
                throw line.error("id " + id + " is allocated again while it is live");
            }
        }
    }
}
