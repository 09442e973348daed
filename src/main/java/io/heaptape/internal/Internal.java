package io.heaptape.internal;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/** Marks a type that is public only so that Heaptape's other packages can reach it. Any release may change it. */
@Documented
@Target(ElementType.TYPE)
public @interface Internal {}
