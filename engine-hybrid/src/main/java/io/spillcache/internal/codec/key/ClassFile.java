package io.spillcache.internal.codec.key;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The code of a class's methods and the names that it uses, as chapter 4 of the JVMS lays out. */
final class ClassFile {
  /** A field or a method. The owner's name has dots. */
  record Member(String owner, String name, String descriptor) {}

  /** A constant that points at one or two others. */
  private record Link(int first, int second) {}

  private final Map<Integer, String> texts = new HashMap<>();
  private final Map<Integer, Link> links = new HashMap<>();
  private final Map<String, ByteBuffer> code = new HashMap<>();

  ClassFile(Class<?> type) throws IOException {
    String path = "/" + type.getName().replace('.', '/') + ".class";
    try (InputStream file = type.getResourceAsStream(path)) {
      if (file == null) {
        throw new FileNotFoundException(path);
      }
      DataInputStream in = new DataInputStream(new ByteArrayInputStream(file.readAllBytes()));
      in.skipNBytes(8); // The magic number and the version.
      readConstants(in);
      in.skipNBytes(6); // The flags, the class and its superclass.
      in.skipNBytes(2L * in.readUnsignedShort()); // The interfaces.
      readMembers(in); // The fields.
      readMembers(in);
    }
  }

  private void readConstants(DataInputStream in) throws IOException {
    int count = in.readUnsignedShort();
    for (int index = 1; index < count; index++) {
      int tag = in.readUnsignedByte();
      switch (tag) {
        case 1 -> texts.put(index, in.readUTF());
        case 7, 8, 16, 19, 20 -> links.put(index, new Link(in.readUnsignedShort(), 0));
        case 9, 10, 11, 12, 17, 18 ->
            links.put(index, new Link(in.readUnsignedShort(), in.readUnsignedShort()));
        case 15 -> in.skipNBytes(3);
        case 3, 4 -> in.skipNBytes(4);
        case 5, 6 -> {
          in.skipNBytes(8);
          index++; // A long or a double takes two places.
        }
        default -> throw new IOException("a constant has the unknown tag " + tag);
      }
    }
  }

  private void readMembers(DataInputStream in) throws IOException {
    for (int members = in.readUnsignedShort(); members > 0; members--) {
      in.skipNBytes(2);
      String signature = text(in.readUnsignedShort()) + text(in.readUnsignedShort());
      for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
        String attribute = text(in.readUnsignedShort());
        ByteBuffer content = ByteBuffer.wrap(in.readNBytes(in.readInt()));
        if (attribute.equals("Code")) {
          code.put(signature, content.slice(8, content.getInt(4)));
        }
      }
    }
  }

  /** The instructions of a method, if the class has a body for it. */
  @Nullable ByteBuffer code(String name, String descriptor) {
    return code.get(name + descriptor);
  }

  String className(int index) {
    return text(link(index).first).replace('/', '.');
  }

  Member member(int index) {
    Link member = link(index);
    Link signature = link(member.second);
    return new Member(className(member.first), text(signature.first), text(signature.second));
  }

  private String text(int index) {
    return texts.getOrDefault(index, "");
  }

  private Link link(int index) {
    return links.getOrDefault(index, new Link(0, 0));
  }
}
