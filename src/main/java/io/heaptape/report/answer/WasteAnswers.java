package io.heaptape.report.answer;

import io.heaptape.explain.Churn;
import io.heaptape.explain.Explanation;
import io.heaptape.explain.Moment;
import io.heaptape.explain.growth.Growth;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.report.Document;
import io.heaptape.report.GroupLists;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What is reserved and not used, and what is made over and over. */
final class WasteAnswers {
    /** Waste is notable once it reaches {@code 1 / NOTABLE} of the reserved bytes. */
    private static final int NOTABLE = 10;

    private WasteAnswers() {}

    static List<Answer> waste(Explanation why) {
        Moment.Parts parts = why.moment().parts();
        long waste = parts.reserved() - parts.live();
        List<Answer> answers = new ArrayList<>();
        if (why.result().dividedBytes() > 0) {
            answers.add(Answer.clear("What is wasted inside the buffers that the engine divides cannot be seen."));
        } else if (waste <= 0) {
            answers.add(Answer.clear("Every reserved byte is live."));
        }
        if (waste > 0) {
            Document text = new Document()
                    .line("Waste, " + Sizes.format(waste) + ": "
                            + Stream.of(
                                            Map.entry("at the ends of blocks", parts.tails()),
                                            Map.entry("in empty blocks", parts.empty()),
                                            Map.entry("in holes", parts.holes()),
                                            Map.entry("in padding", parts.padding()))
                                    .filter(part -> part.getValue() > 0)
                                    .sorted(Comparator.comparingLong(part -> -part.getValue()))
                                    .map(part -> Sizes.format(part.getValue()) + " " + part.getKey())
                                    .collect(Collectors.joining(", "))
                            + ".")
                    .items(Stream.concat(pins(why.moment().pins()), repacked(why).stream())
                            .toList());
            answers.add(
                    0,
                    new Answer(
                            waste >= Math.max(Sizes.MIB, parts.reserved() / NOTABLE) ? Weight.NOTE : Weight.FACT,
                            text,
                            Picture.BLOCKS));
        }
        return answers;
    }

    private static Stream<String> pins(List<Moment.Pin> all) {
        Map<LiveBlock, List<Moment.Pin>> byBlock = all.stream()
                .collect(Collectors.groupingBy(
                        pin -> pin.allocation().block(), LinkedHashMap::new, Collectors.toList()));
        return Stream.concat(
                byBlock.values().stream()
                        .sorted(Comparator.comparingLong(pins -> -pins.get(0).pinnedBytes() * pins.size()))
                        .limit(Answers.ROWS)
                        .map(WasteAnswers::pinned),
                Stream.of("In all, "
                                + Sizes.format(all.stream()
                                        .mapToLong(Moment.Pin::pinnedBytes)
                                        .sum()) + " is pinned in " + byBlock.size() + " blocks.")
                        .filter(unused -> byBlock.size() > Answers.ROWS));
    }

    private static String pinned(List<Moment.Pin> pins) {
        Moment.Pin first = pins.get(0);
        List<Group> groups = Group.of(pins.stream().map(Moment.Pin::allocation).toList());
        return Sizes.format(first.pinnedBytes() * pins.size()) + " of block "
                + first.allocation().block().block().id() + " is pinned by " + Sizes.format(Group.bytes(groups))
                + " in "
                + (pins.size() == 1
                        ? "#" + first.allocation().id() + ", " + GroupLists.shown(first.name())
                        : pins.size() + " allocations" + (groups.size() > 1 ? ", led by " : " of ")
                                + GroupLists.shown(groups.get(0).name()));
    }

    private static Optional<String> repacked(Explanation why) {
        long reserved = why.moment().parts().reserved();
        return Optional.ofNullable(why.repacked()).map(packed -> {
            long fresh = packed.get(Metric.END_RESERVED_BYTES);
            return "Packed afresh"
                    + (packed.allocator().equals(why.result().allocator())
                            ? ""
                            : " by " + packed.allocator() + ", standing in for the engine's allocator")
                    + ", it would take " + Sizes.format(fresh)
                    + (fresh < reserved
                            ? ": " + Sizes.format(reserved - fresh) + " less."
                            : ", so defragmenting would win nothing.");
        });
    }

    static List<Answer> churn(Explanation why) {
        long frames = why.result().get(Metric.FRAMES);
        if (frames < Growth.LEAST_TICKS) {
            return frames < 2
                    ? List.of()
                    : List.of(Answer.clear("There are too few frames to say what is made and destroyed in each."));
        }
        return List.of(transients(why.churn().transients()), stutters(why.churn()));
    }

    private static Answer transients(List<Churn.Transient> transients) {
        if (transients.isEmpty()) {
            return Answer.clear("Nothing is made and destroyed frame after frame.");
        }
        Table table = new Table("rrrl");
        transients.stream()
                .limit(Answers.ROWS)
                .forEach(each -> table.row(
                        Sizes.format(each.group().bytes() / each.frames()) + " a frame,",
                        "for " + each.frames() + " frames",
                        each.group().count() + " x",
                        GroupLists.shown(each.group().name())));
        return new Answer(
                Weight.FACT,
                new Document()
                        .line("Made and destroyed frame after frame" + Answers.more(transients.size()) + ":")
                        .rows(table),
                Picture.GROUPS,
                0,
                transients.stream().map(Churn.Transient::group).toList());
    }

    private static Answer stutters(Churn churn) {
        if (churn.stutters() == 0) {
            return Answer.clear("The device allocates nothing after the first frame.");
        }
        return new Answer(
                Weight.FACT,
                new Document()
                        .line("The device allocates in " + Words.count(churn.stutters(), "frame")
                                + " after the first, which may stutter: "
                                + churn.worstStutters().stream()
                                        .map(each -> each.frame() + " (" + Sizes.format(each.bytes()) + ")")
                                        .collect(Collectors.joining(", "))
                                + (churn.stutters() > churn.worstStutters().size() ? " and more." : ".")),
                Picture.GROUPS);
    }
}
