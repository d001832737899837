# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends what each test left changed in the project's own state. A part that is slow to compare is compared less
    # often, and a change in it is attributed to all the tests since the last comparison.
    class Changes
      # Checking for changes may take this share of the run's time, and this many seconds more for each test.
      SHARE = 0.015
      SECONDS_FOR_EACH_TEST = 0.0011
      HEAD_START = 0.02
      BOUNDS = Walk::Bounds.new(5000, 0.25, 6, 0).freeze
      # A change that could come from more tests than this is not reported: it would not narrow the search.
      WIDEST_SPAN = 20
      MOST_LABELS = 20
      CODE = [Methods, SingletonMethods].freeze
      DATA = [Constants, ClassVariables, InstanceVariables].freeze
      NEVER = [Mixins, SingletonMixins, SingletonClass, Locals].freeze
      # Where each part starts, and the facets that it leaves out.
      PARTS = [*[Environment, Globals, MainObjects, Settings].map { |entrance| [entrance, CODE] },
               [OwnModules, CODE], [OwnModules, DATA]].freeze

      Tracker = Struct.new(:entrance, :facets, :credit, :tests, :walk, :features)

      def initialize(session, project)
        @session = session
        @project = project
        @lock = Mutex.new
        @labels = {}.compare_by_identity
      end

      def before_test
        @lock.synchronize do
          @trackers ||= PARTS.map do |entrance, skipped|
            facets = Facets.new(@project, skipped + NEVER)
            Tracker.new(entrance, facets, HEAD_START, []).tap { |tracker| renew(tracker) }
          end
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

      # The fast parts get their credit back first, and the slow ones share the time that is left.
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
        loaded = tracker.features != $LOADED_FEATURES.size
        differences = tracker.walk.advance
        report(tracker.tests, differences.lazy.select { |one| telling?(one, loaded) }.first(MOST_LABELS))
        renew(tracker) if loaded || differences.any?
        tracker.tests = []
        tracker.credit -= Real.processor_seconds - started
      end

      def renew(tracker)
        tracker.walk = Walk.new(@project, tracker.facets, [tracker.entrance], BOUNDS)
        tracker.features = $LOADED_FEATURES.size
      end

      # A test that is merely the first to need a class has leaked nothing, nor has a hook that renews a value.
      def telling?(difference, loaded)
        return false if !difference.distance.zero? || (loaded && difference.added? && difference.facet.code?)

        before, after = difference.texts
        (before || 'nil') != (after || 'nil')
      end

      # Each event replaces the one before it for the same test.
      def report(tests, differences)
        return if differences.empty? || tests.size > WIDEST_SPAN

        labels = differences.map { |difference| Json.utf8(difference.name.to_s) }
        tests.each do |test|
          @labels[test] = ((@labels[test] || []) | labels).first(MOST_LABELS)
          @session.emit('changed', test: test, states: @labels[test])
        end
      end
    end
  end
end
