import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;

/** For each line "old N" or "new N", a thread of that kind prints 1 + ... + N and the time. */
public class Adder {
    static String add(long terms) {
        // The garbage keeps the collector and its safepoints busy.
        long sum = LongStream.rangeClosed(1, terms)
                .mapToObj(Long::toString).mapToLong(Long::parseLong).sum();
        LockSupport.parkUntil(System.currentTimeMillis() + 2);
        return sum + " " + System.currentTimeMillis() / 1000;
    }

    public static void main(String[] args) throws Exception {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        ExecutorService old = Executors.newFixedThreadPool(4);
        for (String line; (line = input.readLine()) != null; ) {
            String[] words = line.split(" ");
            ExecutorService pool =
                    words[0].equals("old") ? old : Executors.newSingleThreadExecutor();
            System.out.println(pool.submit(() -> add(Long.parseLong(words[1]))).get());
            if (pool != old) pool.shutdown();
        }
        old.shutdown();
    }
}
