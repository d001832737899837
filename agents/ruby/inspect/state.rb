# frozen_string_literal: true

module Mtbisect
  module Leaks
    # One piece of state: a variable of some kind, or what lies some steps inside it. It need not exist.
    class State
      # What a state held at one moment. `text` is nil where a snapshot would not list it, `copy` is the contents of
      # a mutable value, and `key` is where a hash held it.
      Saved = Struct.new(:value, :text, :copy, :key)
      MUTABLE = [String, Array, Hash].freeze

      attr_reader :kind, :owner, :steps

      def self.parse(id, kinds)
        kind, owner, name, *steps = Json.parse(id)
        new(kinds.find { |candidate| candidate.name == kind }, owner, name, steps)
      end

      def initialize(kind, owner, name, steps = [])
        @kind = kind
        @owner = owner
        @name = name
        @steps = steps
      end

      def id
        Json.generate([kind.name, @owner, @name, *steps])
      end

      # The steps follow the variable's name: `@config.@host in App`.
      def label
        whole = Json.utf8(kind.label(@owner, @name))
        steps.empty? ? whole : whole.sub(/(?= in \S+\z)|\z/) { steps.join }
      end

      def inside(step)
        State.new(kind, @owner, @name, [*steps, step])
      end

      # Whether the body of this class or module would define the state.
      def part_of?(module_name)
        @owner == module_name || kind.label(@owner, @name) == module_name
      end

      def value(path = steps)
        path.inject(kind.read(@owner, @name)) { |container, step| Contents.read(container, step) }
      end

      # A hash whose entries are states of their own has a constant text, so that a change is reported only for the
      # entry.
      def text_of(value)
        return if Builtin.same?(value, ABSENT) || !listed?(value)
        return '{…}' if kind.nested? && Builtin.a?(Hash, value) && Contents.of(value) && steps.size < Capture::DEPTH

        steps.empty? ? kind.render(value) : Rendering.of(value)
      end

      def text
        text_of(value)
      end

      def save(value = self.value)
        Saved.new(value, text_of(value), copy_of(value), steps.empty? ? nil : Contents.key_of(container, steps.last))
      end

      # A constant that the agent has set is no longer defined in the project and has no text, so it is compared by
      # identity.
      def holds?(saved)
        now = text
        now == saved.text || (now.nil? && Builtin.same?(value, saved.value))
      end

      def restore(saved)
        refill(saved.value, saved.copy) if saved.copy
        return if Builtin.same?(value, saved.value)
        return remove if Builtin.same?(saved.value, ABSENT)
        return kind.write(@owner, @name, saved.value) if steps.empty?

        Contents.write(container, steps.last, saved.value, saved.key) if placeable?(saved)
      end

      private

      def listed?(value)
        return kind.listed?(@owner, @name, value) if steps.empty?

        !(Builtin.same?(value, nil) && steps.last.start_with?('.@'))
      end

      def container
        value(steps[0..-2])
      end

      def remove
        steps.empty? ? kind.remove(@owner, @name) : Contents.remove(container, steps.last)
      end

      def placeable?(saved)
        holder = container
        !Builtin.same?(holder, ABSENT) && !(Builtin.a?(Hash, holder) && Builtin.same?(saved.key, ABSENT))
      end

      def mutable_type(value)
        [*MUTABLE, *([::Set] if Builtin.class_name(value) == 'Set')].find { |type| Builtin.a?(type, value) }
      end

      def copy_of(value)
        type = mutable_type(value)
        Builtin.call(type, :replace, type.new, value) if type && !Builtin.on_object(:frozen?, value)
      end

      # Others may hold the same object, so it gets its contents back in place.
      def refill(value, copy)
        return if Builtin.on_object(:frozen?, value) || text_of(value) == text_of(copy)

        Builtin.call(mutable_type(value), :replace, value, copy)
      end
    end
  end
end
