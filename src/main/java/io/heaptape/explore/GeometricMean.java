package io.heaptape.explore;

import java.util.DoubleSummaryStatistics;

/** The geometric mean of some ratios, which is the same on every system. With none it is 1. */
final class GeometricMean {
    private final DoubleSummaryStatistics logarithms = new DoubleSummaryStatistics();

    void add(double ratio) {
        logarithms.accept(StrictMath.log(ratio));
    }

    long count() {
        return logarithms.getCount();
    }

    double value() {
        return StrictMath.exp(logarithms.getAverage());
    }
}
