package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.TraceWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * Reads buffer lifetimes, as compilers and machine-learning tools write them. A buffer lives from {@code lower} up to
 * but not including {@code upper}, or up to and including {@code end}.
 */
final class LifetimeCsvImporter implements Importer {
    private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');

    private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

    private record Buffer(long id, long lower, long upper, Request request) {}

    @Override
    public String format() {
        return "buffer-lifetime CSV";
    }

    @Override
    public boolean recognises(String start) {
        return start.lines().limit(50).anyMatch(line -> delimiterOfHeader(line) != 0);
    }

    /** The delimiter with which a line is the header, or 0. */
    private static char delimiterOfHeader(String line) {
        for (char delimiter : DELIMITERS) {
            List<String> names = columns(line, delimiter);
            if (names.contains("size")
                    && (names.contains("lower") || names.contains("upper") || names.contains("end"))) {
                return delimiter;
            }
        }
        return 0;
    }

    private static List<String> columns(String line, char delimiter) {
        return Stream.of(line.split(Pattern.quote(String.valueOf(delimiter)), -1))
                .map(name -> Words.fold(trim(name.replace("\"", ""))))
                .map(name -> name.equals("start") || name.equals("begin") ? "lower" : name)
                .toList();
    }

    /** Spreadsheets pad with no-break spaces too. */
    private static String trim(String cell) {
        return cell.replace('\u00a0', ' ').strip();
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        String header = input.nextFilledLine();
        while (header != null && delimiterOfHeader(header) == 0) {
            header = input.nextFilledLine();
        }
        char delimiter = delimiterOfHeader(Objects.requireNonNull(header));
        List<String> names = columns(header, delimiter);
        String place = input.name() + ":" + input.line();
        if (names.contains("upper") && names.contains("end")) {
            throw new HeaptapeException(
                    place, "has both \"upper\", which is exclusive, and \"end\", which is inclusive; keep one");
        }
        for (String name : List.of("id", "lower", "upper", "end", "size", "alignment")) {
            if (names.indexOf(name) != names.lastIndexOf(name)) {
                throw new HeaptapeException(place, "has the column " + Words.quote(name) + " twice");
            }
        }
        write(rows(input, delimiter, names), events);
        return new Summary(new Header("buffer lifetimes", "", null, "", "", false));
    }

    private static List<Buffer> rows(TextInput input, char delimiter, List<String> names) {
        long headerLine = input.line();
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(delimiter)
                .setIgnoreSurroundingSpaces(true)
                .get();
        List<Buffer> buffers = new ArrayList<>();
        long total = 0;
        try (CSVParser parser = CSVParser.parse(input.rest(), format)) {
            for (CSVRecord record : parser) {
                Fields row = new Fields(input.name(), headerLine + parser.getCurrentLineNumber());
                for (int i = 0; i < record.size(); i++) {
                    String cell = trim(record.get(i));
                    if (!cell.isEmpty() && i >= names.size()) {
                        throw row.error("the row has more values than the header has columns");
                    }
                    if (!cell.isEmpty()) {
                        row.put(names.get(i), cell);
                    }
                }
                if (!row.keys().isEmpty()) {
                    Buffer buffer = buffer(row, buffers.size() + 1L, names.contains("end"));
                    if (buffers.size() > 1
                            && buffer.request.size() == total
                            && TOTAL.matcher(buffer.request.name()).matches()) {
                        throw row.error(
                                "the row is the sum of those above it; remove it, or give the buffer another id");
                    }
                    total += buffer.request.size();
                    buffers.add(buffer);
                }
            }
        } catch (IOException | UncheckedIOException e) {
            throw new HeaptapeException(
                    input.name(),
                    "not valid CSV, counting lines from the one after the header: "
                            + Objects.requireNonNullElse(e.getCause(), e).getMessage());
        }
        return buffers;
    }

    private static Buffer buffer(Fields row, long id, boolean inclusive) {
        long lower = whole(row, "lower");
        long upper = inclusive ? Math.min(whole(row, "end"), Long.MAX_VALUE - 1) + 1 : whole(row, "upper");
        if (upper <= lower) {
            throw row.error("the buffer ends before it has lived");
        }
        Request.Builder request = Request.builder(whole(row, "size"))
                .alignment(row.has("alignment") ? whole(row, "alignment") : 1)
                .preferred(MemoryFlags.DEVICE_LOCAL)
                .inferred(true)
                .name(row.text("id", ""));
        return new Buffer(id, lower, upper, row.checked(request::build));
    }

    /** In a spreadsheet's export, 1.000 may be one or a thousand. */
    private static long whole(Fields row, String key) {
        if (row.text(key).matches("\\d{1,3}([.,' ]\\d{3})+")) {
            throw row.error(key, "is " + Words.quote(row.text(key)) + "; write it with no separators");
        }
        return row.number(key);
    }

    /** At equal times, frees come first. Otherwise rows keep their order. */
    private static void write(List<Buffer> buffers, TraceWriter events) {
        Deque<Buffer> ending = buffers.stream()
                .sorted(Comparator.comparingLong(Buffer::upper))
                .collect(Collectors.toCollection(ArrayDeque::new));
        for (Buffer buffer :
                buffers.stream().sorted(Comparator.comparingLong(Buffer::lower)).toList()) {
            while (ending.getFirst().upper <= buffer.lower) {
                events.write(new Event.Drop(Op.DESTROY, ending.removeFirst().id));
            }
            events.write(new Event.Allocate(buffer.id, buffer.request, null));
        }
        ending.forEach(buffer -> events.write(new Event.Drop(Op.DESTROY, buffer.id)));
    }
}
