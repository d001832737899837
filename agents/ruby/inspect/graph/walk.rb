# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Watches every object that can be reached from the process, each by the nearest and shortest way to it.
    class Walk
      # `budget` is the protocol's WalkBudget. Nothing beyond the distance `farthest` is entered.
      def initialize(project, facets, entrances, budget, farthest: 2)
        @project = project
        @facets = facets
        @budget = budget
        @farthest = farthest
        @entrances = entrances.map { |type| facets[type] }
        @readings = []
        @readings_of = {}.compare_by_identity
        @seen = {}.compare_by_identity
        @queues = Array.new(3) { [] }
        @entrances.each { |facet| visit(Place.root, facet) }
        walk
      end

      # What has changed since the last call.
      def advance
        @readings.flat_map { |reading| Leaks.attempt('comparing state') { reading.advance } || [] }
      end

      # Takes in what loaded code has brought: new modules and blocks, and the values of these differences.
      def grow(differences)
        @entrances.select(&:fixed?).each { |facet| visit(Place.root, facet) }
        differences.map(&:reading).uniq.each { |reading| enqueue_children(reading) }
        walk
      end

      # Takes in an object that the holder, or a hash of its own, has just gained. Gives the differences met on the way.
      def adopt(holder, made)
        return [] if @seen.key?(made)

        near = [holder, Thread.current].flat_map { |one| @readings_of.fetch(one, []) }.reject { _1.facet.code? }
        tables = near.flat_map(&:values).grep(Hash).flat_map { |table| @readings_of.fetch(table, []) }
        (near + tables).flat_map do |reading|
          reading.advance.each { |one| enter_made(one) if Builtin.same?(one.after, made) && one.vacant_before? }
        end
      end

      private

      def enter_made(difference)
        enqueue(difference.reading, difference.key, difference.after)&.made = true
        walk
      end

      def walk
        deadline = Real.seconds + @budget[:seconds]
        while (place = @queues.find(&:any?)&.shift)
          next if @seen.key?(place.object)
          return give_up(:objects) if @seen.size >= @budget[:objects]
          return give_up(:seconds) if Real.seconds > deadline

          @seen[place.object] = true
          @facets.of(place).each { |facet| visit(place, facet) }
        end
      end

      def give_up(unit)
        @project.hit(@budget[unit], unit)
        @queues.each(&:clear)
      end

      def visit(place, facet)
        Leaks.attempt('reading state') do
          reading = Reading.new(place, facet)
          keep(reading) unless facet.fixed?
          enqueue_children(reading)
        end
      end

      def keep(reading)
        @readings << reading
        (@readings_of[reading.place.object] ||= []) << reading
      end

      def enqueue_children(reading)
        reading.facet.each_child(reading.keys, reading.values) { |key, value| enqueue(reading, key, value) }
      end

      # Gives its place, if the value is to be read.
      def enqueue(reading, key, value)
        place = reading.place
        facet = reading.facet
        return if @seen.key?(value) || !holder?(value, facet)
        return @project.hit(@budget[:levels], 'levels').then { nil } if place.depth >= @budget[:levels]

        distance = facet.distance(place, key, value)
        distance = 1 if distance.zero? && deep_in_library?(place, value)
        Place.new(value, distance, place, facet, key).tap { @queues[distance] << _1 } if distance <= @farthest
      end

      # A module with a name is reached by that name, or not at all.
      def holder?(value, facet)
        case value
        when nil, true, false, Symbol, Numeric, Regexp, Encoding then false
        when String then !Builtin.on_object(:frozen?, value)
        when Module then facet.is_a?(Modules) || !Real.module_name(value)&.match?(/\A[A-Z]/)
        else true
        end
      end

      # A library's object that the project holds counts as the project's. Those that it holds in turn do not.
      def deep_in_library?(place, value)
        @project.library_object?(place.object) && @project.library_object?(value)
      end
    end
  end
end
