package io.heaptape.report.answer;

import io.heaptape.replay.group.Group;
import io.heaptape.report.Document;
import java.util.List;

/**
 * One thing that {@code explain} has to say, and where the page shows it.
 *
 * @param event the moment to show, or 0 for the one that the user chose
 * @param groups those to pick out there
 */
public record Answer(Weight weight, Document text, Picture picture, long event, List<Group> groups) {
    /** How much it matters, from most to least. */
    public enum Weight {
        /** Memory is lost, or the program does not get what it asks for. */
        PROBLEM,
        /** It may be worth a change. */
        NOTE,
        /** It describes the run. */
        FACT,
        /** What was checked and found sound, or could not be seen. */
        CLEAR
    }

    /** A part of the page. */
    public enum Picture {
        NONE,
        GROUPS,
        TREEMAP,
        HEAPS,
        DRIVER,
        BLOCKS,
        ADVICE
    }

    Answer(Weight weight, Document text, Picture picture) {
        this(weight, text, picture, 0, List.of());
    }

    static Answer clear(String sentence) {
        return new Answer(Weight.CLEAR, new Document().line(sentence), Picture.NONE);
    }
}
