# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The protocol's Change: the differences that one id stands for.
    class Change
      attr_reader :id

      def initialize(id, differences)
        @id = id
        @differences = differences
      end

      def kind
        first.facet.kind(first.place, first.key) || 'object'
      end

      def distance
        first.distance
      end

      def lasting?
        @differences.all?(&:lasting?)
      end

      # Whether all of it reads back clean.
      def undo
        return false if lasting?

        @differences.reject(&:lasting?).group_by(&:reading).map do |reading, differences|
          Leaks.attempt('undoing a change') { reading.undo(differences).size == differences.size }
        end.all?
      end

      def redo_changes
        @differences.group_by(&:reading).each { |reading, differences| reading.redo_changes(differences) }
      end

      def to_h(teardown = nil)
        before, after = texts
        { id: id, holder: holder, kind: kind, label: Json.utf8(label), before: before, after: after, distance: distance,
          lasting: lasting? || nil, isPrivate: private? || nil, circumstance: circumstance(teardown) }.compact
      end

      private

      def first
        @differences.first
      end

      def holder
        Json.generate(first.place.path)
      end

      def private?
        first.steps.any? { |place, facet, _| facet.private?(place) }
      end

      def circumstance(teardown)
        first.emptied ? { what: 'emptied' } : teardown&.circumstance_of(first)
      end

      def label
        name, *others = @differences.map(&:name).uniq
        (others.empty? || first.emptied ? name : name + " (and #{others.size} like it)").to_s
      end

      def texts
        first.texts
      end
    end

    # All that the loading of a file did to what was there before it.
    class Requirement < Change
      NAMED = 2

      def self.id(load)
        Json.generate(['require', load.call])
      end

      def initialize(load, differences, distance)
        super(Requirement.id(load), differences.select { |one| one.facet.code? || one.distance < 2 })
        @load = load
        @distance = distance
      end

      attr_reader :load, :distance

      def kind
        'require'
      end

      def empty?
        @differences.empty?
      end

      private

      def holder
        id
      end

      def label
        code = @differences.select { |difference| difference.facet.code? }
        shown = code.empty? ? @differences : code
        names = shown.sort_by { |difference| order_of(difference) }.first(NAMED).map(&:name)
        names << "#{shown.size - NAMED} more" if shown.size > NAMED
        "#{load.call} (#{shown.all?(&:added?) ? 'adds' : 'changes'} #{names.join(', ')})"
      end

      # The classes that most code uses come first.
      def order_of(difference)
        home = %w[String Array Hash Object Time Integer].index(difference.place.path[1])
        [home || Float::INFINITY, difference.id]
      end

      def texts
        ['not loaded', 'loaded']
      end

      def private?; end

      def circumstance(_teardown); end
    end

    # All that a file replaced as it ran again.
    class Reload < Change
      def self.id(load)
        Json.generate(['load', load.feature])
      end

      def initialize(differences)
        @load = differences.first.reload
        super(Reload.id(@load), differences)
      end

      def kind
        'module'
      end

      def distance
        0
      end

      private

      def holder
        id
      end

      def label
        @load.call
      end

      def texts
        %w[loaded reloaded]
      end

      def private?; end

      def circumstance(_teardown)
        { what: 'reloaded', module: @load.feature }
      end
    end
  end
end
