package io.heaptape.allocator.exec;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.TakesCallsAhead.Call;
import io.heaptape.allocator.base.Unsupported;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Crashed;
import io.heaptape.internal.process.Peer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The order of lines in docs/reference/protocol.md: a call, the program's device calls, and its answer; and calls that go ahead. */
final class Conversation {
    /** The lines that one call may take, beside a few for each block that it may have to give back. */
    static final int MAX_LINES = 10_000;

    /** The program gets announced calls in pieces of so many characters, and starts on one while the next is written. */
    private static final int PIECE = 1 << 14;

    private static final int FITS_ANY_PIPE = 2048;

    private record Announced(Call call, long id, long offset, long size) {}

    private final Peer peer;
    private final DeviceCalls device;
    private final CallLines lines = new CallLines();
    private final Deque<Announced> announced = new ArrayDeque<>();
    private final StringBuilder unsent = new StringBuilder();
    private final Set<Call> lacks = EnumSet.noneOf(Call.class);
    private boolean ahead;
    private boolean sentAhead;
    private long cancellations;
    private @Nullable Crashed crash;

    Conversation(Peer peer, DeviceCalls device) {
        this.peer = peer;
        this.device = device;
    }

    /** Sends the header, and returns the program's version. If it fails at that, {@link #crash} says how, and so does every call. */
    String start(DeviceProfile profile, boolean offerAhead) {
        peer.send(Json.line(new JsonLine()
                .put("op", "header")
                .put("protocol", 1)
                .put("device", DeviceJson.write(profile))
                .put("ahead", offerAhead, false)
                .values()));
        try {
            return await(Call.HEADER, null, done -> {
                device.started(done.fields.flag("ties"));
                ahead = offerAhead && done.fields.flag("ahead");
                List<String> unknown = done.fields.texts("lacks");
                Stream.of(Call.SELECT, Call.MAP, Call.UNMAP, Call.FLUSH, Call.INVALIDATE, Call.FRAME, Call.RELEASE)
                        .filter(call -> unknown.contains(Words.of(call)))
                        .forEach(lacks::add);
                return done.fields.text("version", "");
            });
        } catch (Crashed e) {
            crash = e.after("as it started, ");
            return "";
        }
    }

    @Nullable
    Crashed crash() {
        return crash;
    }

    boolean takesCallsAhead() {
        return ahead && crash == null;
    }

    long cancellations() {
        return cancellations;
    }

    boolean announce(Call call, long id, long offset, long size, @Nullable Request request) {
        if (lacks.contains(call)) {
            return false;
        }
        announced.add(new Announced(call, id, offset, size));
        if (lines.write(unsent, call, id, offset, size, request).append('\n').length() > PIECE) {
            sendAhead();
        }
        return true;
    }

    private void sendAhead() {
        peer.sendAhead(unsent.toString());
        unsent.setLength(0);
        sentAhead = true;
    }

    void endAnnouncing() {
        if (sentAhead || unsent.length() > FITS_ANY_PIPE) {
            sendAhead();
        } else if (!unsent.isEmpty()) {
            // The program has read all that came before, so this cannot be held up, and is quicker.
            peer.send(unsent.substring(0, unsent.length() - 1));
            unsent.setLength(0);
        }
        sentAhead = false;
    }

    /**
     * Makes a call, unless it has gone ahead, and reads its answer.
     *
     * @throws Unsupported if the program has said that it lacks such calls
     */
    <T> T call(Call call, long id, long offset, long size, @Nullable Request request, Function<ResultLine, T> answer) {
        if (crash != null) {
            throw crash;
        }
        if (lacks.contains(call)) {
            throw new Unsupported(Words.of(call));
        }
        Announced next = announced.poll();
        if (next == null) {
            peer.send(lines.write(new StringBuilder(), call, id, offset, size, request)
                    .toString());
        } else if (next.call != call || next.id != id || next.offset != offset || next.size != size) {
            // A replay that ends with an error shuts the allocator down with calls still announced.
            crash = peer.abandon("was stopped with calls unanswered");
            throw crash;
        }
        return await(call, call == Call.ALLOCATE ? request : null, answer);
    }

    private <T> T await(Call call, @Nullable Request placing, Function<ResultLine, T> answer) {
        String text = "";
        try {
            long most = MAX_LINES + 4L * device.blockCount();
            for (long count = 0; count <= most; count++) {
                text = peer.receive();
                ResultLine done = ResultLine.usual(text);
                done = done != null ? done : read(text.replace('\uFEFF', ' '), placing);
                if (done != null) {
                    if (ahead && (done.failed() || done.unsupported())) {
                        resume();
                    }
                    return answer.apply(done);
                }
            }
            throw peer.abandon("made more than " + most + " device calls in one call");
        } catch (DeviceCalls.HarnessError e) {
            crash = peer.abandon("was stopped");
            throw e.error;
        } catch (HeaptapeException e) {
            String message = String.valueOf(e.getMessage());
            crash = peer.abandon(
                    "wrote " + Words.quote(text) + message.replaceFirst("^" + ResultLine.LINE + "(:\\d+)?", ""));
            throw crash;
        } catch (Crashed e) {
            crash = e.in(Words.of(call));
            throw crash;
        }
    }

    /** Returns a line that ends the call, and serves any other. */
    private @Nullable ResultLine read(String text, @Nullable Request placing) {
        if (text.isBlank()) {
            return null;
        }
        Fields line = Json.parse(text, ResultLine.LINE, 0);
        String op = line.text("op");
        if (op.equals("done")) {
            return new ResultLine(line, null);
        }
        Map<String, Object> result = device.make(op, line, placing);
        if (result != null) {
            peer.send(Json.line(result));
        }
        return null;
    }

    /** What follows a failure is not what was announced. The program skips every line up to this one. */
    private void resume() {
        cancellations++;
        announced.clear();
        peer.send("{\"op\":\"resume\"}");
    }
}
