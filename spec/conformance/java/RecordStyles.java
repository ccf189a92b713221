import java.io.PrintStream;
import java.text.DateFormat;
import java.text.SimpleDateFormat;
import java.util.*;

/** Writes the table of date styles. With JDK 17: java RecordStyles.java > ../../../lib/text/dates/style-patterns.ts */
public class RecordStyles {
  static final List<String> LANGUAGES = List.of(
      "ar bg ca cs da de el en es et fa fi fr he hi hr hu id it ja ko lt lv ms nb nl no pl pt ro ru sk sl sr sv th tr uk vi zh"
          .split(" "));
  static final int[] STYLES = {DateFormat.SHORT, DateFormat.MEDIUM, DateFormat.LONG, DateFormat.FULL};

  static String pattern(DateFormat format) {
    return ((SimpleDateFormat) format).toPattern();
  }

  static String row(Locale locale) {
    List<String> dates = new ArrayList<>(), times = new ArrayList<>(), joins = new ArrayList<>();
    for (int style : STYLES) {
      String date = pattern(DateFormat.getDateInstance(style, locale));
      String time = pattern(DateFormat.getTimeInstance(style, locale));
      dates.add(date);
      times.add(time);
      joins.add(pattern(DateFormat.getDateTimeInstance(style, style, locale)).replace(date, "{1}").replace(time, "{0}"));
    }
    String text = String.join("|", dates) + "|" + String.join("|", times) + "|" + String.join("|", joins);
    StringBuilder escaped = new StringBuilder();
    for (char c : text.toCharArray()) {
      boolean invisible = c != ' ' && (Character.isSpaceChar(c) || Character.getType(c) == Character.FORMAT);
      escaped.append(invisible ? String.format("\\u%04x", (int) c) : c);
    }
    return escaped.toString();
  }

  public static void main(String[] arguments) throws Exception {
    Map<String, Locale> locales = new TreeMap<>();
    for (Locale locale : Locale.getAvailableLocales()) {
      boolean buddhist = locale.toLanguageTag().startsWith("th-");
      if (LANGUAGES.contains(locale.getLanguage()) && locale.getVariant().isEmpty() && !buddhist)
        locales.put(locale.toLanguageTag(), locale);
    }
    Map<String, List<String>> tagsByRow = new LinkedHashMap<>();
    locales.forEach((tag, locale) -> {
      boolean inherits = tag.contains("-") && !tag.startsWith("zh") && row(locale).equals(row(new Locale(locale.getLanguage())));
      if (!inherits) tagsByRow.computeIfAbsent(row(locale), (row) -> new ArrayList<>()).add(tag);
    });
    PrintStream out = new PrintStream(System.out, true, "UTF-8");
    out.println("// Written by spec/conformance/java/RecordStyles.java from JDK 17, which takes them from the Unicode CLDR.\n");
    out.println("/**");
    out.println(" * Java's patterns for the styles short, medium, long and full, by locale: four for dates, four for times, and four");
    out.println(" * that join a date ({1}) and a time ({0}). A locale that is not listed has the patterns of its language.");
    out.println(" */");
    out.println("// prettier-ignore");
    out.println("export const STYLE_PATTERNS: Readonly<Record<string, string>> = {");
    tagsByRow.forEach((row, tags) -> out.println("  '" + String.join(" ", tags) + "': \"" + row + "\","));
    out.println("}");
  }
}
