import java.io.PrintStream;
import java.math.BigDecimal;
import java.text.*;
import java.time.Instant;
import java.util.*;

/** Records what Java prints for our inputs. With JDK 17: java RecordFormats.java > ../formats.json */
public class RecordFormats {
  static final String[] LOCALES = ("en en-US en-GB en-AU en-NZ en-IE de de-DE de-AT fr fr-FR fr-CA fr-CH es-ES it-IT pt-BR "
      + "pt-PT nl-NL sv-SE da-DK fi-FI pl-PL cs-CZ hu-HU ro-RO ru-RU uk-UA tr-TR el-GR zh zh-CN zh-TW ja-JP ko-KR id-ID").split(" ");
  static final String[] STYLES = {"full", "long", "medium", "short"};
  static final String[] INSTANTS = {"2019-03-04T15:09:26.035Z", "1931-12-27T23:30:00Z"};
  static final String[] LOCAL_PATTERNS = {"EEEE, d MMMM yyyy", "LLLL y", "dd.MM.yy HH:mm"};
  static final String[] PATTERNS = {"dMy", "yMd", "y yy yyy yyyyy", "G GGGG", "D DDD F u", "H k K h a", "m s S SS SSSS",
      "X XX XXX Z", "yyyy-mm-dd", "YYYY-MM-DD", " 'at' h 'o''clock' ", "EEE MMM d", "MMM", "yyyyMMddHHmmss"};
  static final String[] ZONES = {"UTC", "Europe/Berlin", "America/St_Johns", "Asia/Kolkata"};
  static final String[] NUMBER_PATTERNS = {"#", "0", "000", "#,##0", "#,##0.00", "#.##", "#.00", ".##", ".00", "0.", "#,####.0#",
      "0.0%", "0\u2030", "#,##0.00;(#)", "'#'0", "0 'pcs'", "0.###E0", "00.###E0", "##0.##E0", "0E00", "#E0", ".0E0", "0.00E0 m;(0E0)"};
  static final double[] DOUBLES = {0, 1, -7, 0.5, 1.5, 2.5, 0.125, 0.15, 0.45, 1.005, -0.001, 999.9996, 1234.5, 12345, 0.00123,
      1234567.891, 1e21, 1e-7};
  static final String[] DECIMALS = {"87.50", "1.005", "-2.675", "0.125", "12345678901234567890.125"};

  static final List<String> rows = new ArrayList<>();

  static String json(String text) {
    StringBuilder escaped = new StringBuilder("\"");
    for (char c : text.toCharArray()) {
      boolean invisible = c != ' ' && (Character.isSpaceChar(c) || Character.getType(c) == Character.FORMAT);
      escaped.append(invisible ? String.format("\\u%04x", (int) c) : c);
    }
    return escaped + "\"";
  }

  static void row(String filter, String locale, String format, String options, List<String> pairs) {
    rows.add("[" + json(filter) + "," + json(locale) + "," + json(format) + "," + options + ",[" + String.join(",", pairs) + "]]");
  }

  static void dates(String locale, String name, String options, String zone, DateFormat format, String... instants) {
    format.setTimeZone(TimeZone.getTimeZone(zone));
    List<String> pairs = new ArrayList<>();
    for (String instant : instants) pairs.add("[" + json(instant) + "," + json(format.format(Date.from(Instant.parse(instant)))) + "]");
    row("formatDate", locale, name, "{" + options + "\"timeZone\":" + json(zone) + "}", pairs);
  }

  static void numbers(String locale, String name, NumberFormat format, double[] doubles, String... decimals) {
    List<String> pairs = new ArrayList<>();
    for (double value : doubles) pairs.add("[" + value + "," + json(format.format(value)) + "]");
    for (String value : decimals) pairs.add("[" + json(value) + "," + json(format.format(new BigDecimal(value))) + "]");
    row("formatNumber", locale, name, "{}", pairs);
  }

  public static void main(String[] arguments) throws Exception {
    for (String tag : LOCALES) {
      Locale locale = Locale.forLanguageTag(tag);
      for (int style = 0; style < 4; style++) dates(tag, STYLES[style], "", "UTC", DateFormat.getDateInstance(style, locale), INSTANTS);
      dates(tag, "medium", "\"type\":\"time\",", "Europe/Berlin", DateFormat.getTimeInstance(2, locale), INSTANTS);
      dates(tag, "short", "\"type\":\"both\",", "UTC", DateFormat.getDateTimeInstance(3, 3, locale), INSTANTS);
      dates(tag, "long", "\"type\":\"both\",", "UTC", DateFormat.getDateTimeInstance(1, 1, locale), INSTANTS[0]);
      dates(tag, "full", "\"timeStyle\":\"short\",", "UTC", DateFormat.getDateTimeInstance(0, 3, locale), INSTANTS[0]);
      for (String pattern : LOCAL_PATTERNS) dates(tag, pattern, "", "UTC", new SimpleDateFormat(pattern, locale), INSTANTS);
      if (tag.contains("-"))
        dates(tag, "YYYY ww W", "", "UTC", new SimpleDateFormat("YYYY ww W", locale), "2019-12-29T12:00:00Z",
            "2019-12-30T12:00:00Z", "2021-01-01T12:00:00Z", "2021-01-03T12:00:00Z", "2021-08-01T12:00:00Z");
      double[] few = {1234.5, -1234567.891};
      numbers(tag, "", NumberFormat.getInstance(locale), few);
      numbers(tag, "integer", NumberFormat.getIntegerInstance(locale), few);
      numbers(tag, "percent", NumberFormat.getPercentInstance(locale), new double[] {0.125, -12.3456});
      if (tag.contains("-")) numbers(tag, "currency", NumberFormat.getCurrencyInstance(locale), few, "87.505");
      numbers(tag, "#,##0.00", new DecimalFormat("#,##0.00", DecimalFormatSymbols.getInstance(locale)), few);
    }
    for (String pattern : PATTERNS)
      for (String zone : ZONES) dates("en-US", pattern, "", zone, new SimpleDateFormat(pattern, Locale.US), INSTANTS[0], "2019-12-31T00:00:00Z");
    for (String zone : new String[] {"Europe/Berlin", "America/New_York", "Europe/London"})
      dates("en-US", "z zzzz", "", zone, new SimpleDateFormat("z zzzz", Locale.US), INSTANTS[0], "2019-07-01T00:00:00Z");
    for (String pattern : NUMBER_PATTERNS)
      numbers("en-US", pattern, new DecimalFormat(pattern, DecimalFormatSymbols.getInstance(Locale.US)), DOUBLES, DECIMALS);
    new PrintStream(System.out, true, "UTF-8").println("[\n" + String.join(",\n", rows) + "\n]");
  }
}
