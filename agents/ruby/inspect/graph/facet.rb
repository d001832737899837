# frozen_string_literal: true

module Mtbisect
  module Leaks
    # What people call a slot: `@config.@host` in `App`.
    Name = Struct.new(:text, :home) do
      def +(other)
        Name.new("#{text}#{other}", home)
      end

      def to_s
        home ? "#{text} in #{home}" : text
      end
    end

    # One way in which an object holds values, such as its instance variables. Each key of a facet is a slot.
    # A subclass defines:
    #
    #   read(holder)               [keys, values], without running any code of the holder's
    #   write(holder, key, value)
    #   remove(holder, key)
    class Facet
      # The protocol's `kind`, if its slots are more than parts of an object.
      KIND = nil
      # Whether its slots only lead on, and are not compared.
      FIXED = false
      # Whether slots appear in this facet in the ordinary course of loading code.
      CODE = false

      NOTHING = [[].freeze, [].freeze].freeze
      # Tokens, addresses, ports and process ids.
      RANDOM = /\h*\d\h*-[\h-]{20,}|(?=\w*\d)\w{12,}|\d{3,}/.freeze

      def initialize(project)
        @project = project
      end

      def id
        @id ||= self.class.name[/\w+\z/]
      end

      def kind(_place, _key)
        self.class::KIND
      end

      # What the process holds directly goes by its key alone.
      def name(place, key)
        place.depth.negative? ? Name.new(key.to_s) : place.name + ".#{key}"
      end

      # Finds a key in another process. Several keys may share a step, and then count as one slot.
      def step(key)
        key.to_s
      end

      # Yields each key whose value is to be walked, with that value.
      def each_child(keys, values)
        keys.each_with_index { |key, index| yield key, values[index] }
      end

      def follow(holder, wanted)
        found = []
        each_child(*read(holder)) { |key, value| found << [key, value] if step(key) == wanted }
        found
      end

      def fixed?
        self.class::FIXED
      end

      def code?
        self.class::CODE
      end

      def distance(place, _key, _value)
        place.distance
      end

      def distance_of(difference)
        distance(difference.place, difference.key, difference.after)
      end

      def same?(before, after)
        return true if Builtin.same?(before, after)

        Builtin.a?(String, before) && Builtin.a?(String, after) && Builtin.call(String, :==, before, after)
      end

      def lasting?(_difference)
        false
      end

      # Whether it is a collection whose slots are labelled `collection[key]`, and these keys leave it empty.
      def empty?(_keys)
        false
      end

      # Whether no test can name its slots.
      def private?(_place)
        false
      end

      def render(value)
        Render.of(value)
      end

      private

      attr_reader :project

      # For the facets in which nil is all there is of an absent slot.
      def without_nil(keys)
        pairs = keys.map { |key| [key, yield(key)] }.reject { |_, value| Builtin.same?(value, nil) }
        pairs.empty? ? NOTHING : pairs.transpose
      end
    end
  end
end
