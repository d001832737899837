# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends what each test left changed. A kind that is slow to capture is captured less often, and a change in it is
    # attributed to all the tests since the last capture.
    class Changes < Task
      # Checking for changes may take this share of the run's time, and this many seconds more for each test.
      SHARE = 0.015
      SECONDS_FOR_EACH_TEST = 0.0011
      HEAD_START = 0.02
      LONGEST_CAPTURE = 0.25
      # A change that could come from more tests than this is not reported: it would not narrow the search.
      WIDEST_SPAN = 20
      MOST_LABELS = 20

      Tracker = Struct.new(:kind, :texts, :credit, :tests, :features, :stamp)

      def initialize(*)
        super
        @lock = Mutex.new
        @labels = {}.compare_by_identity
      end

      def before_test
        @lock.synchronize do
          @trackers ||= kinds.map { |kind| Tracker.new(kind, capture(kind), HEAD_START, [], $LOADED_FEATURES.size) }
          @clock ||= Real.seconds
        end
      end

      def after_test(test)
        @lock.synchronize do
          share_out(SECONDS_FOR_EACH_TEST + (SHARE * (Real.seconds - @clock)))
          @trackers.each do |tracker|
            tracker.tests << test
            look(tracker) if tracker.credit.positive?
          end
          @clock = Real.seconds
        end
      end

      private

      # The fast kinds get their credit back first, and the slow ones share the time that is left.
      def share_out(seconds)
        @trackers.sort_by { |tracker| -tracker.credit }.each_with_index do |tracker, position|
          grant = [HEAD_START - tracker.credit, seconds / (@trackers.size - position)].min
          tracker.credit += grant
          seconds -= grant
        end
      end

      # The cost is counted in processor time: on a busy machine, one wait for a core would use up the credit of a
      # hundred tests.
      def look(tracker)
        started = Real.processor_seconds
        texts = unchanged?(tracker) ? tracker.texts : capture(tracker.kind)
        report(tracker.tests, differences(tracker, texts)) if texts && tracker.texts
        tracker.texts = texts
        tracker.tests = []
        tracker.features = $LOADED_FEATURES.size
        tracker.credit -= Real.processor_seconds - started
      end

      def unchanged?(tracker)
        previous = tracker.stamp
        tracker.stamp = tracker.kind.stamp
        previous && previous == tracker.stamp
      end

      # Nil if time ran out, because a partial capture would look like a change.
      def capture(kind)
        started = Real.seconds
        texts = {}
        Capture.new(kind, :project, LONGEST_CAPTURE).each { |state, text| texts[state.label] = text }
        texts if Real.seconds - started < LONGEST_CAPTURE
      end

      # A test that is merely the first to need a class has leaked nothing.
      def differences(tracker, after)
        before = tracker.texts
        return [] if before == after

        loaded = tracker.kind.comes_with_code? && tracker.features != $LOADED_FEATURES.size
        (loaded ? before.keys : before.keys | after.keys).reject { |label| before[label] == after[label] }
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
