package io.heaptape.report.answer;

import io.heaptape.explain.Explanation;
import io.heaptape.explain.Moment;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.Document;
import io.heaptape.report.GroupLists;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import java.util.List;

/** All that {@code explain} says of a run, advice aside, in sections. */
public final class Answers {
    static final int ROWS = 3;

    private static final int GROUPS = 8;

    /** The floor gets a list of its own if its live bytes exceed those at the peak by more than {@code 1 / APART}. */
    private static final int APART = 20;

    private Answers() {}

    public static List<List<Answer>> of(Explanation why) {
        return List.of(
                HeapAnswers.failures(why),
                groups(why),
                floor(why),
                HeapAnswers.heaps(why),
                LeakAnswers.of(why),
                WasteAnswers.waste(why),
                WasteAnswers.churn(why));
    }

    public static String text(Explanation why) {
        Document text = new Document().line(title(why.result())).add(summary(why));
        for (List<Answer> section : of(why)) {
            text.gap();
            section.forEach(answer -> text.add(answer.text()));
        }
        return text.gap().text();
    }

    public static String title(Result result) {
        return result.trace() + ": " + result.allocator()
                + (result.device().name().isEmpty()
                        ? ""
                        : " on " + result.device().name());
    }

    /** The moment, and what to keep in mind. */
    public static Document summary(Explanation why) {
        Moment moment = why.moment();
        Document text = new Document()
                .line("At " + why.at() + (moment.equals(why.peak()) ? " of reserved memory (" : " (")
                        + when(why, moment.event(), moment.frame()) + "), "
                        + Sizes.format(moment.parts().reserved()) + " is reserved for "
                        + Sizes.format(moment.parts().live()) + " that is live.");
        long floor = why.result().get(Metric.FLOOR_BYTES);
        if (why.result().newFailures() > 0) {
            text.line("Had nothing failed, up to " + Sizes.format(floor)
                    + " would be live. That is the floor, which no allocator can go below.");
        } else if (floor > moment.parts().live()) {
            text.line("Most is live at another moment ("
                    + when(why, why.floor().event(), why.floor().frame()) + "): " + Sizes.format(floor)
                    + ". That is the floor, which no allocator can go below.");
        }
        return text.lines(why.result().notes());
    }

    static String when(Explanation why, long event, long frame) {
        long frames = why.result().get(Metric.FRAMES);
        return "event " + event + (frames > 0 ? ", after frame " + frame + " of " + frames : "");
    }

    private static List<Answer> groups(Explanation why) {
        List<Group> groups = why.moment().groups();
        return groups.isEmpty()
                ? List.of()
                : List.of(new Answer(
                        Weight.FACT,
                        new Document().line("Where the memory is:").rows(GroupLists.table(groups, GROUPS)),
                        Picture.TREEMAP));
    }

    /** The peak of reserved bytes may well come when little is live. */
    private static List<Answer> floor(Explanation why) {
        long live = why.moment().parts().live();
        if (!why.moment().equals(why.peak()) || why.floor().parts().live() - live <= live / APART) {
            return List.of();
        }
        Document text = new Document()
                .line("Where it is when most is live, "
                        + Sizes.format(why.floor().parts().live()) + " (--at floor):")
                .rows(GroupLists.table(why.floor().groups(), ROWS));
        return List.of(
                new Answer(Weight.FACT, text, Picture.TREEMAP, why.floor().event(), List.of()));
    }

    static String more(int groups) {
        return groups > ROWS ? " (the largest " + ROWS + " of " + groups + " groups)" : "";
    }
}
