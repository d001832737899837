# frozen_string_literal: true

module Mtbisect
  module Leaks
    class InstanceVariables < Facet
      # Where Ruby's own Singleton keeps the one instance.
      OF_SINGLETON = :@singleton__instance__

      def read(holder)
        names = Builtin.on_object(:instance_variables, holder)
        names.empty? ? NOTHING : [names, names.map { |name| Builtin.on_object(:instance_variable_get, holder, name) }]
      end

      def name(place, key)
        return super unless place.named_module?

        key == OF_SINGLETON ? Name.new("#{place.name}.instance") : Name.new(key.to_s, place.name.text)
      end

      def kind(place, _key)
        'class-variable' if place.named_module?
      end

      # Libraries keep dozens of caches in the project's subclasses of their classes.
      def distance(place, key, _value)
        place.distance.zero? && place.named_module? && !project.declares?(place.object, key) ? 1 : place.distance
      end

      def write(holder, key, value)
        Builtin.on_object(:instance_variable_set, holder, key, value)
      end

      def remove(holder, key)
        Builtin.on_object(:remove_instance_variable, holder, key)
      end
    end

    class Members < Facet
      def read(struct)
        [Builtin.call(Struct, :members, struct), Builtin.call(Struct, :to_a, struct)]
      end

      def write(struct, key, value)
        Builtin.call(Struct, :[]=, struct, key, value)
      end
    end

    # The members of a Data only lead on, as it is frozen.
    class DataMembers < Facet
      FIXED = true

      def read(data)
        Builtin.call(::Data, :to_h, data).then { |members| [members.keys, members.values] }
      end
    end

    # The variables that a block can see.
    class Locals < Facet
      KIND = 'local'

      def read(block)
        scope = scope_of(block)
        return NOTHING unless scope

        names = scope.local_variables.grep_v(/\A_\d\z/)
        [names, names.map { |name| scope.local_variable_get(name) }]
      end

      def name(place, key)
        file, = Builtin.call(Proc, :source_location, place.object)
        owner = owner_of(place.object) unless project.relative(file)
        Name.new(key.to_s, [project.home_of(file), *owner].join(', for '))
      end

      # A block of the tests shares its variables with the hooks beside it.
      def private?(place)
        !project.test_code?(Builtin.call(Proc, :source_location, place.object).first)
      end

      # The name of the project's module that a block runs in.
      def owner_of(block)
        receiver = scope_of(block)&.receiver
        Real.module_name(receiver) if Builtin.a?(Module, receiver) && project.own?(receiver)
      end

      def write(block, key, value)
        scope_of(block).local_variable_set(key, value)
      end

      private

      def scope_of(block)
        file, = Builtin.call(Proc, :source_location, block)
        Builtin.call(Proc, :binding, block) if file && !project.machinery_file?(file)
      rescue ArgumentError
        # A block that was made from a method or by a C extension has no variables.
        nil
      end
    end
  end
end
