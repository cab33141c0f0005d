import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.antlr.v4.runtime.BailErrorStrategy;
import org.antlr.v4.runtime.CharStream;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.Lexer;
import org.antlr.v4.runtime.Parser;
import org.antlr.v4.runtime.TokenStream;
import org.antlr.v4.runtime.atn.PredictionMode;

/** A worker, as serve.rs describes it, for ANTLR's Java target. Arguments: LEXER PARSER START INPUT... */
public final class Worker {
    private Worker() {}

    public static void main(String[] args) throws Exception {
        Lexer lexer = (Lexer) Class.forName(args[0]).getConstructor(CharStream.class).newInstance((Object) null);
        Parser parser = (Parser) Class.forName(args[1]).getConstructor(TokenStream.class).newInstance((Object) null);
        parser.removeErrorListeners();
        parser.setErrorHandler(new BailErrorStrategy());
        String[] texts = new String[args.length - 3];
        for (int at = 0; at < texts.length; at++) texts[at] = Files.readString(Path.of(args[at + 3]));
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null; ) {
            int[] numbers = Arrays.stream(line.split(" ")).mapToInt(Integer::parseInt).toArray();
            StringBuilder verdicts = new StringBuilder();
            long start = System.nanoTime();
            for (int number : numbers) verdicts.append(parses(lexer, parser, args[2], texts[number]) ? '1' : '0');
            System.out.println((System.nanoTime() - start) / 1e9 + " " + verdicts);
        }
    }

    /** The fast mode first, and the full one only if that fails, as ANTLR's authors advise. */
    private static boolean parses(Lexer lexer, Parser parser, String rule, String text) throws Exception {
        lexer.setInputStream(CharStreams.fromString(text));
        parser.setTokenStream(new CommonTokenStream(lexer));
        for (PredictionMode mode : new PredictionMode[] {PredictionMode.SLL, PredictionMode.LL}) {
            parser.getInterpreter().setPredictionMode(mode);
            try {
                parser.getClass().getMethod(rule).invoke(parser);
                return true;
            } catch (java.lang.reflect.InvocationTargetException refused) {
                parser.reset();
            }
        }
        return false;
    }
}
