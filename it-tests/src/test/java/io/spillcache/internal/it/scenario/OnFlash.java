package io.spillcache.internal.it.scenario;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A test for each {@link Setup} that has flash. */
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "{0}")
@EnumSource(names = {"FILE", "FILE_JDK", "ROCKSDB", "ROCKSDB_JDK"})
@interface OnFlash {}
