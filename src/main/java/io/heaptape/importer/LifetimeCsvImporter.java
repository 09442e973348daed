package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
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

    private static final List<String> NUMBERS = List.of("lower", "upper", "end", "size", "alignment", "offset");
    private static final List<String> COLUMNS =
            Stream.concat(Stream.of("id", "gaps"), NUMBERS.stream()).toList();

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
        for (String name : COLUMNS) {
            if (names.indexOf(name) != names.lastIndexOf(name)) {
                throw new HeaptapeException(place, "has the column " + Words.quote(name) + " twice");
            }
        }
        List<String> remarks = new ArrayList<>();
        List<String> unknown = names.stream()
                .filter(name -> !name.isEmpty() && !COLUMNS.contains(name))
                .toList();
        if (!unknown.isEmpty()) {
            remarks.add(place + ": ignored the unknown column" + (unknown.size() == 1 ? " " : "s ")
                    + unknown.stream().map(Words::quote).collect(Collectors.joining(", ")));
        }
        lifetimes(rows(input, delimiter, names), names.contains("end"), remarks).write(events);
        return new Summary(new Header("buffer lifetimes", "", null, "", "", false), Ending.PLAIN.withRemarks(remarks));
    }

    private static List<Fields> rows(TextInput input, char delimiter, List<String> names) {
        long headerLine = input.line();
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(delimiter)
                .setIgnoreSurroundingSpaces(true)
                .get();
        List<Fields> rows = new ArrayList<>();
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
                    rows.add(row);
                }
            }
        } catch (IOException | UncheckedIOException e) {
            throw new HeaptapeException(
                    input.name(),
                    "not valid CSV, counting lines from the one after the header: "
                            + Objects.requireNonNullElse(e.getCause(), e).getMessage());
        }
        return rows;
    }

    private static Lifetimes lifetimes(List<Fields> rows, boolean inclusive, List<String> remarks) {
        SheetNumbers numbers = new SheetNumbers(
                rows.stream().flatMap(row -> NUMBERS.stream().filter(row::has).map(row::text)), remarks::add);
        boolean placed = !rows.isEmpty() && rows.stream().allMatch(row -> row.has("offset"));
        if (!placed && rows.stream().anyMatch(row -> row.has("offset"))) {
            remarks.add("ignored the column \"offset\", since some buffers have none");
        }
        Lifetimes lifetimes = new Lifetimes();
        long total = 0;
        for (int i = 0; i < rows.size(); i++) {
            Fields row = rows.get(i);
            Lifetimes.Span buffer = buffer(row, numbers, inclusive, placed);
            if (i > 1
                    && buffer.request().size() == total
                    && TOTAL.matcher(buffer.request().name()).matches()) {
                throw row.error("the row is the sum of those above it; remove it, or give the buffer another id");
            }
            total += buffer.request().size();
            try {
                lifetimes.add(buffer, row.text("gaps", ""), inclusive);
            } catch (IllegalArgumentException e) {
                throw row.error(String.valueOf(e.getMessage()));
            }
        }
        return lifetimes;
    }

    private static Lifetimes.Span buffer(Fields row, SheetNumbers numbers, boolean inclusive, boolean placed) {
        long lower = numbers.whole(row, "lower");
        long upper =
                inclusive ? Math.min(numbers.whole(row, "end"), Long.MAX_VALUE - 1) + 1 : numbers.whole(row, "upper");
        if (upper <= lower) {
            throw row.error("the buffer ends before it has lived");
        }
        long size = numbers.whole(row, "size");
        long offset = placed ? numbers.whole(row, "offset") : -1;
        if (placed && offset > DeviceProfile.MAX_BYTES - size) {
            throw row.error("offset", "puts the buffer's end beyond 2^50");
        }
        Request.Builder request = Request.builder(size)
                .alignment(row.has("alignment") ? numbers.whole(row, "alignment") : 1)
                .preferred(MemoryFlags.DEVICE_LOCAL)
                .inferred(true)
                .name(row.text("id", ""));
        return new Lifetimes.Span(lower, upper, row.checked(request::build), offset);
    }
}
