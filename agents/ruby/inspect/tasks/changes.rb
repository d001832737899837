# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends what each test left changed in the project's own state. A part that is slow to compare is compared less
    # often, and a change in it is attributed to all the tests since the last comparison.
    class Changes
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
        @rules = session.job[:inspect][:rules]
        @loads = Loads.new(session)
        @lock = Mutex.new
        @labels = {}.compare_by_identity
      end

      def reach(moment)
        @loads.reach(moment)
        @lock.synchronize { before_test } if moment.at == 'start'
        @lock.synchronize { after_test(moment.tests.first) } if moment.at == 'end'
      end

      private

      def before_test
        @trackers ||= PARTS.map do |entrance, skipped|
          facets = Facets.new(@project, skipped + NEVER)
          Tracker.new(entrance, facets, @rules[:headStartSeconds], []).tap { |tracker| renew(tracker) }
        end
        @clock = Real.seconds if @clock.nil?
      end

      def after_test(test)
        share_out(@rules[:secondsForEachTest] + (@rules[:shareOfTime] * (Real.seconds - @clock)))
        @trackers.each do |tracker|
          tracker.tests << test
          check(tracker) if tracker.credit.positive?
        end
        @clock = Real.seconds
      end

      # The fast parts get their credit back first, and the slow ones share the time that is left.
      def share_out(seconds)
        @trackers.sort_by { |tracker| -tracker.credit }.each_with_index do |tracker, position|
          grant = [@rules[:headStartSeconds] - tracker.credit, seconds / (@trackers.size - position)].min
          tracker.credit += grant
          seconds -= grant
        end
      end

      # The cost is counted in processor time: on a busy machine, one wait for a core would use up the credit of a
      # hundred tests.
      def check(tracker)
        started = Real.processor_seconds
        loaded = tracker.features != $LOADED_FEATURES.size
        differences = tracker.walk.advance
        report(tracker.tests, differences.lazy.select { |one| telling?(one, loaded) }.first(@rules[:mostLabels]))
        renew(tracker) if loaded || differences.any?
        tracker.tests = []
        tracker.credit -= Real.processor_seconds - started
      end

      def renew(tracker)
        tracker.walk = Walk.new(@project, tracker.facets, [tracker.entrance], @rules[:walk], farthest: 0)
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
        return if differences.empty? || tests.size > @rules[:mostTestsForOneChange]

        labels = differences.map { |difference| Json.utf8(difference.name.to_s) }
        tests.each do |test|
          @labels[test] = ((@labels[test] || []) | labels).first(@rules[:mostLabels])
          @session.emit('changed', test: test, states: @labels[test])
        end
      end
    end
  end
end
