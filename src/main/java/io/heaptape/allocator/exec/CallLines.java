package io.heaptape.allocator.exec;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.TakesCallsAhead.Call;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Words;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes calls as lines of the protocol. */
final class CallLines {
    private static final int MOST_CACHED = 1 << 10;
    private final Map<Call, String> starts = new EnumMap<>(Call.class);
    /** All of a request's line that comes after its size. A trace has few that differ. */
    private final Map<Request, String> ends = new HashMap<>();

    /** Adds a line, with no line end. A call that has a request has its size there. */
    StringBuilder write(StringBuilder line, Call call, long id, long offset, long size, @Nullable Request request) {
        line.append(starts.computeIfAbsent(call, first -> "{\"op\":\"" + Words.of(first) + "\""));
        if (id != 0) {
            line.append(",\"id\":").append(id);
        }
        if (request != null) {
            if (ends.size() > MOST_CACHED) {
                ends.clear();
            }
            return line.append(",\"size\":")
                    .append(request.size())
                    .append(ends.computeIfAbsent(request.withSize(1), CallLines::end));
        }
        if (call == Call.MAP || call == Call.FLUSH || call == Call.INVALIDATE) {
            line.append(",\"offset\":").append(offset).append(",\"size\":").append(size);
        }
        return line.append('}');
    }

    private static String end(Request request) {
        JsonLine keys = new JsonLine()
                .put("size", request.size())
                .put("alignment", request.alignment())
                .put("kind", Words.of(request.kind()))
                .put("typeBits", Integer.toUnsignedLong(request.typeBits()));
        RequestJson.write(request, keys);
        String text = Json.line(keys.values());
        return text.substring(text.indexOf(','));
    }
}
