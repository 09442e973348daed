package io.heaptape.explain.diff;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * How much the figures of a {@link Difference} may grow.
 *
 * @param limit as the user wrote it
 */
public record Gate(String limit, Set<Difference.Sort> judged, Predicate<Difference.Figure> isOver) {
    /** A gate whose limit is a size, or a share of each old figure. */
    public static Gate of(String limit, Set<Difference.Sort> judged) {
        if (limit.matches("(\\d{1,18}(\\.\\d{1,18})?|\\.\\d{1,18}) ?%")) {
            BigDecimal share = new BigDecimal(limit.replace("%", "").strip()).movePointLeft(2);
            return new Gate(
                    limit,
                    judged,
                    figure -> BigDecimal.valueOf(figure.growth())
                                    .compareTo(share.multiply(BigDecimal.valueOf(figure.before())))
                            > 0);
        }
        try {
            long bytes = Sizes.parse(limit);
            return new Gate(limit, judged, figure -> figure.growth() > bytes);
        } catch (IllegalArgumentException e) {
            throw new HeaptapeException(
                    "--max-growth", "takes a size such as 16MiB or a share such as 5%, not " + Words.quote(limit));
        }
    }

    /**
     * Whether any gated figure has grown by more than the limit. A figure that cannot be judged is an error, never a
     * pass.
     */
    public boolean fails(Difference difference) {
        for (Difference.Sort sort : judged) {
            if (difference.figures().stream().noneMatch(figure -> figure.sort() == sort)) {
                throw new HeaptapeException(
                        "--gate " + Words.of(sort),
                        sort == Difference.Sort.HEAPS
                                ? "the two captures have different heaps; give both one --device"
                                : "two moments of one capture have one floor; gate end, reserved or heaps");
            }
        }
        return over(difference).stream().anyMatch(figure -> judged.contains(figure.sort()));
    }

    /** The figures that have grown by more, judged or not. */
    public List<Difference.Figure> over(Difference difference) {
        return difference.figures().stream().filter(isOver).toList();
    }
}
