package io.spillcache.internal.cli.text;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;

/** Records as JSON. A component's name is its field's, so renaming one changes a public format. */
public final class Json {
  private static final Gson GSON = new GsonBuilder().serializeNulls().setPrettyPrinting().create();

  private Json() {}

  public static JsonObject tree(Record value) {
    return GSON.toJsonTree(value).getAsJsonObject();
  }

  /** JSON with {@code <} and {@code &} escaped, so that it is safe inside a page too. */
  public static String text(Object value) {
    return GSON.toJson(value);
  }
}
