# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends what each test left changed. A kind that is dear to capture is looked at less often, and what it then
    # finds is put down to all the tests since the last look.
    class Hints < Task
      # Each kind may take this share of the run's time, and this many seconds more for each test.
      SHARE = 0.01
      SECONDS_FOR_EACH_TEST = 0.0001
      HEAD_START = 0.02
      LONGEST_CAPTURE = 0.25
      # A hint that spans more tests says too little.
      WIDEST_SPAN = 20
      MOST_LABELS = 20

      Tracker = Struct.new(:kind, :texts, :credit, :tests)

      def initialize(*)
        super
        @lock = Mutex.new
        @labels = {}.compare_by_identity
      end

      def before_test
        @lock.synchronize do
          @trackers ||= kinds.map { |kind| Tracker.new(kind, capture(kind), HEAD_START, []) }
          @clock ||= Real.seconds
        end
      end

      def after_test(test)
        @lock.synchronize do
          earned = SECONDS_FOR_EACH_TEST + (SHARE * (Real.seconds - @clock))
          @trackers.each do |tracker|
            tracker.tests << test
            look(tracker) if (tracker.credit += earned).positive?
          end
          @clock = Real.seconds
        end
      end

      private

      def look(tracker)
        started = Real.seconds
        texts = capture(tracker.kind)
        report(tracker.tests, differences(tracker.texts, texts)) if texts && tracker.texts
        tracker.texts = texts
        tracker.tests = []
        tracker.credit -= Real.seconds - started
      end

      # Nil where time ran out, as a part would differ from the whole.
      def capture(kind)
        started = Real.seconds
        texts = {}
        Capture.new(kind, :project, LONGEST_CAPTURE).each { |state, text| texts[state.label] = text }
        texts if Real.seconds - started < LONGEST_CAPTURE
      end

      def differences(before, after)
        before == after ? [] : (before.keys | after.keys).reject { |label| before[label] == after[label] }
      end

      # Each event replaces the one before it for the same test.
      def report(tests, labels)
        return if labels.empty? || tests.size > WIDEST_SPAN

        tests.each do |test|
          @labels[test] = ((@labels[test] || []) | labels).first(MOST_LABELS)
          session.emit('changed', test: test, states: @labels[test])
        end
      end
    end
  end
end
