# frozen_string_literal: true

module Mtbisect
  module Leaks
    class InstanceVariables < Table
      def read(holder)
        names = Builtin.on_object(:instance_variables, holder)
        names.empty? ? NOTHING : [names, names.map { |name| Builtin.on_object(:instance_variable_get, holder, name) }]
      end

      def name(node, key)
        node.named_module? ? Name.new(key.to_s, node.name.text) : node.name + ".#{key}"
      end

      def kind(node, _key)
        'class-variable' if node.named_module?
      end

      # Libraries keep dozens of caches in the project's subclasses of their classes.
      def distance(node, key, _value)
        node.distance.zero? && node.named_module? && !project.declares?(node.object, key) ? 1 : node.distance
      end

      def write(holder, key, value)
        Builtin.on_object(:instance_variable_set, holder, key, value)
      end

      def remove(holder, key)
        Builtin.on_object(:remove_instance_variable, holder, key)
      end
    end

    class Members < Table
      def read(struct)
        [Builtin.call(Struct, :members, struct), Builtin.call(Struct, :to_a, struct)]
      end

      def name(node, key)
        node.name + ".#{key}"
      end

      def write(struct, key, value)
        Builtin.call(Struct, :[]=, struct, key, value)
      end
    end

    # The variables that a block can see.
    class Locals < Table
      def read(block)
        scope = scope_of(block)
        return NOTHING unless scope

        names = scope.local_variables.grep_v(/\A_\d\z/)
        [names, names.map { |name| scope.local_variable_get(name) }]
      end

      def name(node, key)
        Name.new(key.to_s, project.home_of(Builtin.call(Proc, :source_location, node.object).first))
      end

      def kind(_node, _key)
        'local'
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
