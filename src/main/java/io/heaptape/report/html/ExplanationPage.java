package io.heaptape.report.html;

import io.heaptape.explain.Explanation;
import io.heaptape.explain.Suggestions;
import io.heaptape.explore.Comparison;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Group;
import io.heaptape.report.answer.Advice;
import io.heaptape.report.answer.Answer;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import io.heaptape.report.answer.Answers;
import io.heaptape.trace.DriverMemory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The page of {@code explain}. It opens with the findings, each of which leads to its picture. */
public final class ExplanationPage {
    /** The most groups of one finding that are sure of a band of their own. */
    private static final int GROUPS = 20;

    private static final int SAMPLES = 1000;

    private final List<Answer> answers;

    private ExplanationPage(List<Answer> answers) {
        this.answers = answers;
    }

    public static String of(Explanation why, List<Suggestions.Suggestion> suggestions) {
        List<Answer> answers = Stream.concat(
                        Answers.of(why).stream().flatMap(List::stream), Stream.of(Advice.of(why, suggestions)))
                .toList();
        Map<String, Long> moments = new LinkedHashMap<>();
        moments.put("chosen", why.moment().event());
        moments.put("peak", why.peak().event());
        moments.put("floor", why.floor().event());
        moments.put("end", why.endOfPlay());
        RunData run = new RunData(
                Comparison.Row.alone(why.run(), why.result()),
                1,
                new RunData.Wanted(
                        Stream.concat(
                                        moments.values().stream(),
                                        answers.stream().map(Answer::event))
                                .filter(event -> event > 0)
                                .collect(Collectors.toSet()),
                        answers.stream()
                                .flatMap(answer -> answer.groups().stream().limit(GROUPS))
                                .map(Group::key)
                                .collect(Collectors.toSet()),
                        why.moment().mostFragmented()),
                false);
        Map<String, Object> explanation = new TreeMap<>(Map.of(
                "moments", moments,
                "findings",
                        answers.stream()
                                .map(answer -> new TreeMap<>(Map.of(
                                        "event",
                                        answer.event() > 0
                                                ? answer.event()
                                                : why.moment().event(),
                                        "groups",
                                        run.indexesOf(answer.groups()))))
                                .toList(),
                "driver", samples(why.driver().samples()),
                "advice",
                        suggestions.stream()
                                .map(each -> List.of(
                                        each.what(),
                                        each.trial().peakReserved(),
                                        each.trial().deviceAllocations()))
                                .toList()));
        return Page.of(
                Answers.title(why.result()),
                Answers.summary(why).html() + new ExplanationPage(answers).findings(),
                "",
                Map.of("runs", List.of(run.data), "explanation", explanation));
    }

    /** The time and the driver's own bytes of evenly spaced samples, always including the last. */
    private static List<List<Long>> samples(List<DriverMemory.Sample> all) {
        int stride = all.size() / SAMPLES + 1;
        return IntStream.range(0, all.size())
                .filter(i -> i % stride == 0 || i == all.size() - 1)
                .mapToObj(i -> List.of(all.get(i).micros(), all.get(i).outside()))
                .toList();
    }

    private String findings() {
        String cards = cards(Weight.PROBLEM) + cards(Weight.NOTE);
        return "<div id=\"findings\" class=\"cards\">"
                + (cards.isEmpty()
                        ? "<article class=\"sound\"><p>No problem was found in what the trace shows.</p></article>"
                        : cards)
                + "</div><div id=\"checked\">" + cards(Weight.CLEAR)
                + "</div><details><summary>In figures: groups, heaps, and what frames allocate</summary><div class=\"cards\">"
                + cards(Weight.FACT) + "</div></details>";
    }

    private String cards(Weight weight) {
        return IntStream.range(0, answers.size())
                .filter(i -> answers.get(i).weight() == weight)
                .mapToObj(i -> "<article class=\"" + Words.of(weight) + "\">" + link(i)
                        + answers.get(i).text().html() + "</article>")
                .collect(Collectors.joining());
    }

    private String link(int index) {
        Picture picture = answers.get(index).picture();
        return picture == Picture.NONE
                ? ""
                : "<a href=\"#" + Words.of(picture) + "\" data-finding=\"" + index + "\">Show</a>";
    }
}
